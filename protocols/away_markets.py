"""The names that the other exchanges go by on each wire."""

from typing import Final

# OPRA participant letter, ExDestination and ContraBroker.
_MARKETS: Final = [
    *(("A", "U", b"AMEX"), ("B", "K", b"BOX"), ("C", "W", b"CBOE"), ("D", "D", b"EMLD")),
    *(("E", "G", b"EDGX"), ("H", "g", b"GMNI"), ("I", "E", b"ISE"), ("J", "m", b"MERC")),
    *(("M", "F", b"MIAX"), ("N", "A", b"ARCA"), ("P", "P", b"PERL"), ("Q", "N", b"NOMX")),
    *(("T", "S", b"NOBX"), ("X", "X", b"PHLX"), ("Z", "Z", b"BATS")),
]

OTHER_EXCHANGES: Final = [letter for letter, _, _ in _MARKETS]
BY_EX_DESTINATION: Final = {destination: letter for letter, destination, _ in _MARKETS}
CONTRA_BROKERS: Final = {letter: broker for letter, _, broker in _MARKETS}
EX_DESTINATIONS: Final = {broker: ord(destination) for _, destination, broker in _MARKETS}
C2_DESTINATION: Final = "H"
