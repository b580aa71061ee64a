from c2sim.cli.app import main

main()
