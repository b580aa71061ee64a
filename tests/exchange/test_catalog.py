import pytest

from exchange.listings.series import index_of


@pytest.mark.parametrize(
    ("symbol", "index"), [(b"000001", 0), (b"00000A", 9), (b"00000z", 60), (b"000010", 61)]
)
def test_feed_symbols_count_from_one_in_base_62(symbol, index):
    assert index_of(symbol) == index


@pytest.mark.parametrize("symbol", [b"", b"1", b"000000", b"0000001", b"00000-", b"00000\xff"])
def test_other_text_is_no_feed_symbol(symbol):
    assert index_of(symbol) < 0
