"""The running venue: ports, sequencer, journal, feeds and control API, on asyncio."""
