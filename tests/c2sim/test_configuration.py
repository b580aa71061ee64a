from datetime import date, timedelta

import pytest

from c2sim.configuration.load import load_rulebook, load_settings
from c2sim.configuration.warnings import warnings_about
from c2sim.errors import UsageError
from gateways.assembly import build_catalog
from support.shared import TEST_VENUE

TEXT = TEST_VENUE.read_text()
LIMIT = 'risk.limits = [{scope = "class", measure = "count", limit = 1, %s}]'


def load(tmp_path, text):
    path = tmp_path / "venue.toml"
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return load_settings(path)


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("seed =", "sed =", 'sed: unknown key; did you mean "seed"?'),
        ("rate_limit", "ratelimit", 'ports[0].ratelimit: unknown key; did you mean "rate_limit"?'),
        ("[[feeds]]", "[[feed]]", 'feed: unknown key; did you mean "feeds"?'),
        ("mode =", "zzz =", "clock.zzz: unknown key; expected one of mode, start, speed"),
        (
            '"price-time"',
            '"fifo"',
            'classes[1].allocation: expected one of "pro-rata", "price-time"',
        ),
        ('"standard"', '"Standard"', 'did you mean "standard"?'),
        (
            "rate_limit = 0",
            "rate_limit = -1",
            "ports[0].rate_limit: expected a whole number from 0",
        ),
        ("rate_limit = 0", 'rate_limit = "0"', 'from 0 to 1000000000, got "0"'),
        (
            '"0001"',
            "1",
            "ASCII characters without spaces, got 1; put it in quotes",
        ),
        ('username = "ALPH"', "", "ports[0].username: missing; expected"),
        ('username = "ALPH"', 'username = "ALPHA"', "ports[0].username: expected at most 4"),
        ('firm = "alpha"', 'firm = "alpa"', 'ports[0].firm: expected one of "alpha", "beta"'),
        (
            'firm = "alpha"',
            'firm = "alpha"\nefids = ["BETA"]',
            "ports[0].efids[0]: expected one of",
        ),
        ('firm = "beta"', 'firm = "beta"\nkind = "bulk"', "ports[1].kind: a bulk port needs BOE"),
        ('["BETA"]', '["ALPH"]', "firms[1].efids[0]: ALPH is already used by firms[0].efids[0]"),
        ('["BETA"]', '"BETA"', "firms[1].efids: expected a list"),
        ('["BETA"]', "[]", "firms[1].efids: expected at least one"),
        (
            '["BETA"]',
            '["BETA"]\nappointments = ["QQQ"]',
            "firms[1].appointments[0]: expected one of",
        ),
        ('"beta-fix"', '"alpha-boe"', "ports[1].name: alpha-boe is already used"),
        (
            "XYZ190215P00105000",
            "XYZ   190215C00100000",
            "classes[0].series[1]: XYZ190215C00100000 is already",
        ),
        ("XYZ190215P00105000", "XYZ190231P00105000", "series[1]: expected an expiry as YYMMDD"),
        ("XYZ190215P00105000", "XYZ 105 put", "series[1]: expected an OSI symbol"),
        ("XYZ190215P00105000", "QQQ190215P00105000", "series[1]: expected a series of XYZ"),
        ("[[firms]]", '[[classes]]\nsymbol = "SIXSIX"\n[[firms]]', "OPRA carries roots of up to 5"),
        (
            "[[firms]]",
            '[[classes]]\nsymbol = "XY"\nseries = ["XYZ190215C00001000"]\n[[firms]]',
            "XYZ is a class of its own",
        ),
        ("XYZ190215P00105000", "XYZAB190215P00105000", "series[1]: expected a series of XYZ"),
        ("127.0.0.1:0", "a..b:1", "control.listen: expected an address"),
        ("seed = 7", "seed = " + "[" * 2000, "not valid TOML"),
        ("127.0.0.1:0", "127.0.0.1:70000", "control.listen: expected an address"),
        ("start = 2019-01-14T10:00:00", "", "clock.start: missing"),
        ("2019-01-14T10:00:00", "2019-01-14", "clock.start: expected a date and time"),
        ('"2019-01"', '"2019"', 'rulebook: expected one of "2018-05", "2018-11", "2019-01"'),
        ('"2019-01"', '"2009"', "rulebook: 2009 is not built yet"),
        ('"standard"', '"standard"\ndisabled = ["stops"]', 'did you mean "stop"?'),
        ('"standard"', '"standard"\nunit = 0', "classes[1].unit: expected a whole number from 1"),
        (
            '"standard"',
            '"standard"\nprotections.bulk_fat_finger = ["1"]',
            "bulk_fat_finger: expected 7 amounts",
        ),
        ("[control]", "[opening]\namounts = [0.25]\n[control]", "put it in quotes"),
        ("[control]", '[calendar]\nholidays = ["soon"]\n[control]', "holidays[0]: expected a date"),
        (
            "[control]",
            "[calendar]\nholidays = [2019-01-15]\nfull_days = [2019-01-15]\n[control]",
            "calendar.full_days[0]: 2019-01-15 is already used",
        ),
        ("rate_limit = 0", 'prevent_match = "N"', "ports[0].prevent_match: expected one of N O"),
        ("rate_limit = 0", 'prevent_match = "NS"', "level S needs the port's sponsored_user"),
        ("rate_limit = 0", 'kind = "bulk"\nprevent_match = "DF"', "must start with N, O or B"),
        ("rate_limit = 0", 'physical_port = "line"', "ports[0].physical_port: expected one of"),
        ("rate_limit = 0", 'drop_ports = ["beta-fix"]', 'only a port with kind = "drop"'),
        ("rate_limit = 0", "reject_on_drop_disconnect = true", "but none copies it"),
        (
            'firm = "beta"',
            'firm = "beta"\nkind = "drop"\ndrop_ports = ["alpha-boe"]',
            "ports[1].drop_ports[0]: expected one of",
        ),
        ("rate_limit = 0", 'fat_finger = ["1"]', "ports[0].fat_finger: expected 7 amounts"),
        ("rate_limit = 0", "duplicate_window = 1", "ports[0].duplicate_count: missing"),
        ("rate_limit = 0", "max_notional = 1.5", "max_notional: expected whole dollars"),
        ('"standard"', '"standard"\nprotections.off = ["x"]', "classes[1].protections.off: 'x'"),
        ('"standard"', '"standard"\nprotections.width_min = 5', "put it in quotes"),
        ('"0111"', '"0111"\nefid_group = ["BETA"]', "firms[0].efid_group[0]: expected one of"),
        ("seed = 7", 'routing.table = ["X", "W"]', "routing.table[1]: expected one of"),
        ("seed = 7", 'routing.exchanges = [{exchange = "X", orders = 1}]', "needs a behaviour"),
        ("seed = 7", LIMIT % 'efid = "NOPE"', "risk.limits[0].efid: expected one of"),
        ("seed = 7", LIMIT % 'efid = "BETA", class = "NOPE"', "risk.limits[0].class: NOPE"),
        ("seed = 7", LIMIT % 'efid = "BETA", interval = 301', "seconds, from 0.001 to 300"),
        ("seed = 7", "seed = ", "not valid TOML: Invalid value (at line 4"),
    ],
)
def test_error_names_the_file_the_key_and_what_was_expected(tmp_path, old, new, error):
    assert old in TEXT
    with pytest.raises(UsageError) as raised:
        load(tmp_path, TEXT.replace(old, new, 1))
    assert str(raised.value).startswith(f"{tmp_path / 'venue.toml'}: ")
    assert error in str(raised.value)


@pytest.mark.parametrize("password", ['"toolongsecret"', '"s\xe9cret"', "12345"])
def test_error_never_shows_a_password(tmp_path, password):
    with pytest.raises(UsageError, match=r"ports\[0\].password") as raised:
        load(tmp_path, TEXT.replace('"secret"', password))
    assert password.strip('"') not in str(raised.value)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_file_is_read_as_editors_save_it(tmp_path, encoding, newline):
    saved = ("# caf\xe9\n" + TEXT).replace("\n", newline).encode(encoding)
    assert load(tmp_path, saved) == load_settings(TEST_VENUE)


def test_empty_file_is_an_error(tmp_path):
    with pytest.raises(UsageError, match="the file is empty"):
        load(tmp_path, "# nothing\n")


def test_defaults_are_the_exchanges(tmp_path):
    settings = load(tmp_path, TEXT.replace("cancel_on_disconnect", "#").replace("rate_limit", "#"))
    port = settings.ports[0]
    assert (port.cancel_on_disconnect, port.rate_limit, port.max_order_size) == (
        "all",
        5000,
        25_000,
    )
    assert settings.classes[0].allocation == "pro-rata"


@pytest.mark.parametrize("name", ["2019-01", "2018-11", "2018-05"])
def test_rulebook_serves_both_allocations(name):
    allocators = load_rulebook(name).allocators
    assert {key: type(each).__name__ for key, each in allocators.items()} == {
        "price-time": "PriceTime",
        "pro-rata": "ProRata",
    }


def test_default_venue_is_on_loopback_and_never_goes_stale():
    settings = load_settings(None)
    for listener in (settings.control, *settings.ports, *settings.feeds):
        assert listener.listen.startswith("127.0.0.1:")
    for today in (date(2031, 1, 1) + timedelta(days) for days in range(400)):
        expiries = {series.osi.expiry for series in build_catalog(settings, today).series}
        assert len(expiries) == 3
        assert 0 < (min(expiries) - today).days <= 35
        assert all(day.weekday() == 4 and 15 <= day.day <= 21 for day in expiries)


def test_chain_expires_on_thursday_when_the_third_friday_is_a_holiday():
    listed = build_catalog(load_settings(None), date(2019, 4, 1)).series
    assert min(series.osi.expiry for series in listed) == date(2019, 4, 18)  # Good Friday follows


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("2019-01-14T10", "2019-02-19T10", "and 2 more expired before clock.start"),
        ('"manual"\nstart = 2019-01-14T10:00:00', '"always-open"', "will be listed all the same"),
        ('"manual"', '"scaled"', "opens only after POST /v1/underlying"),
        ('firm = "alpha"', 'firm = "alpha"\nkind = "bulk"', '"none" acts as "day"'),
    ],
)
def test_setting_that_will_not_do_what_it_says_gets_a_warning(tmp_path, old, new, warning):
    assert warnings_about(load(tmp_path, TEXT)) == []
    [given] = warnings_about(load(tmp_path, TEXT.replace(old, new, 1)))
    assert warning in given
