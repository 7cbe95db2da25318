"""Every log here is calculated, with a known leak."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from sf6eos.switchgear.gas import Gas
from sf6eos.switchgear.leak import find_leak
from sf6eos.switchgear.log import Log
from sf6eos.switchgear.screening import Use
from support import close

RATE, HOURS = 0.5, np.arange(8760) / 24
HEADINGS = ["Timestamp", "Gas temperature (°C)", "Gas pressure (barg)", "Barometer (hPa)"]


def air(days, mean=275):
    return mean - 24 * np.cos(2 * np.pi * (days - 15) / 365) - 7 * np.cos(2 * np.pi * days)


def logged(eos, days=HOURS, fill=1.0, lead_hours=0.0, start=0, seed=0, rho=46.0):
    """With the noise of a good logger. The gas condenses below 247 K."""
    rng, fill = np.random.default_rng(seed), rho * fill * np.exp(-RATE / 100 * days / 365.25)
    p = eos.state(T=air(days + start - lead_hours / 24), rho=fill).p_Pa.to_numpy()
    T = air(days + start) + rng.normal(0, 0.2, len(days))
    return Log(days, T, p + rng.normal(0, 300, len(days)))


def assert_found(leak, steps=()):
    assert leak.can_tell
    assert leak.total.value == close(RATE, 0, 3 * leak.total.std)
    assert [step.percent for step in leak.steps] == close(list(steps), 0, 0.1)


def table_of(log, barometer=1013.25):
    times = pd.Timestamp("2025-01-01") + pd.to_timedelta(np.round(24 * log.days), "h")
    columns = (times, log.T_K - 273.15, (log.values - 100 * barometer) / 1e5, barometer)
    return pd.DataFrame(dict(zip(HEADINGS, columns, strict=True)))


@pytest.fixture
def leak_of(cli, tmp_path):
    def run(table, *options, status=0, **saving):
        table.to_csv(path := tmp_path / "log.csv", index=False, float_format="%.4f", **saving)
        printed = cli("leak", path, "--format", "json", *options, status=status)
        return printed if status else json.loads(printed)[0]

    return run


@pytest.fixture(scope="module")
def sparse(eos):
    return table_of(logged(eos, np.arange(0, 365, 55 / 24)))


def test_readings_are_left_out_by_the_dew_temperature_of_the_fill(eos):
    leak = find_leak(eos, log := logged(eos))
    dew = Gas(eos).dew_temperatures(np.array([46.0]))[0]
    assert_found(leak)
    assert (leak.use[dew + 1.8 > log.T_K] == Use.CONDENSED).all()
    assert (leak.use[dew + 16.5 < log.T_K] == Use.USED).all()  # the night is 14 K colder


@settings(max_examples=6)
@given(
    day=st.floats(20, 340),
    size=st.floats(0.005, 0.08),
    lead=st.floats(0, 3),
    start=st.integers(0, 364),
)
def test_a_top_up_and_a_leading_thermometer_do_not_move_the_rate(eos, day, size, lead, start):
    log = logged(eos, fill=1 + size * (day < HOURS), lead_hours=lead, start=start)
    assert_found(find_leak(eos, log), [100 * size])


def test_a_sudden_loss_is_in_the_balance(eos, leak_of):
    row = leak_of(table_of(logged(eos, fill=1 - 0.02 * (HOURS > 200))), "--volume", "2m3")
    assert (row["top_ups"], row["sudden_loss_percent"]) == (0, close(2, 0, 0.1))
    assert "Warning: a sudden loss" in row["note"]
    assert "2025-07-20" in row["note"]
    assert row["steady_percent_per_year"] == close(RATE, 0, 3 * row["steady_std_percent_per_year"])
    lost = 2 * 46 * (0.02 + RATE / 100 * row["days"] / 365.25)
    assert row["lost_kg"] == close(lost, 0, 3 * row["lost_std_kg"] + 0.01 * lost)  # to first order
    assert row["leak_kg_per_year"] == close(row["leak_percent_per_year"] / 100 * row["mass_kg"])


def test_a_leak_that_opens_is_not_hidden_in_the_mean(eos):
    leak = find_leak(eos, logged(eos, fill=np.exp(-0.05 * np.maximum(HOURS - 182, 0) / 365.25)))
    assert leak.recent.value == close(RATE + 5, 0, 0.5)
    assert leak.bends == close((182,), 0, 10)


def test_faults_of_the_logger_are_left_out(eos):
    log = logged(eos)
    log.values[3000:3060], log.T_K[5000], log.T_K[6000], log.values[7000] = (
        101325,
        358,
        -9999,
        np.nan,
    )
    assert_found(leak := find_leak(eos, log))
    assert leak.use[[3030, 5000, 6000, 7000]].tolist() == [Use.SPIKE] * 2 + [Use.UNREADABLE] * 2


def test_errors_that_last_for_days_widen_the_uncertainty(eos):
    """The same errors, held for five days or shuffled."""
    log, rng = logged(eos, rho=30), np.random.default_rng(1)
    held = np.repeat(rng.normal(0, 0.2, 73), 120)
    lasting, brief = (
        find_leak(eos, Log(log.days, log.T_K + own, log.values))
        for own in (held, rng.permutation(held))
    )
    expected = 100 * 0.2 / 260 * np.sqrt(12 / 73)  # of a slope through 73 points, over a year
    assert expected / 1.5 < lasting.total.std < 3 * expected
    assert lasting.steps == []
    assert brief.total.std < expected / 2


@pytest.mark.parametrize("rows", [1, 3, 30, 24 * 14])
def test_a_short_log_says_so(eos, leak_of, rows):
    row = leak_of(table_of(logged(eos, HOURS[:rows], start=150)))
    assert row["too_short"]
    assert "too short to tell" in row["note"]


def test_a_log_that_is_always_condensed_gives_no_rate(eos, leak_of, tmp_path):
    row = leak_of(table_of(logged(eos, HOURS[:500], rho=90)), "--plot", tmp_path / "a.svg")
    assert (row["leak_percent_per_year"], row["readings_condensed"]) == (None, 500)


def test_a_cold_climate_is_marked_as_extrapolated(eos, leak_of):
    gas, T, rho = Gas(eos), air(HOURS, 238), 12 * np.exp(-RATE / 100 * HOURS / 365.25)
    p = np.minimum(gas.cold_pressure(T, rho), gas.edge(T)[0])
    row = leak_of(table_of(Log(HOURS, T, p)))
    assert row["leak_percent_per_year"] == close(RATE, 0, 0.005)  # rounding is the only noise
    assert min(row["readings_extrapolated"], row["readings_condensed"]) > 100
    assert row["solid_T_K"] == close(gas.dew_temperatures(np.array([row["rho_kg_m3"]]))[0])
    assert "extrapolated" in row["note"]


def test_the_barometer_is_followed_and_its_gaps_are_bridged(eos, leak_of):
    table = table_of(logged(eos), 1000 + HOURS / 12)  # a rise that looks like 0.4 % a year
    table.loc[table.index % 2 == 1, HEADINGS[3]] = np.nan
    assert leak_of(table)["leak_percent_per_year"] == close(RATE, 0, 0.03)
    row = leak_of(table[HEADINGS[:3]])
    assert (row["leak_percent_per_year"] > 0.85, "no barometer" in row["note"]) == (True, True)


def test_with_no_barometer_the_uncertainty_includes_the_weather(eos, leak_of):
    days = np.arange(0, 200, 0.25)
    log = by_hand(eos, days, 0.4 * np.exp(-0.002 * days / 365.25))
    row = leak_of(table_of(log, 1013 + 7 * np.cos(2 * np.pi * days / 365))[HEADINGS[:3]])
    assert row["leak_percent_per_year"] == close(0.2, 0, 2 * row["leak_std_percent_per_year"])


def stamped(form):
    return lambda table: table.assign(Timestamp=table.Timestamp.dt.strftime(form))


def counted_as(name, second, zero="1970-01-01"):
    def change(table):
        numbers = (table.Timestamp - pd.Timestamp(zero)).dt.total_seconds() / second
        return table.assign(Timestamp=numbers).rename(columns={"Timestamp": name})

    return change


SAVED = {
    "day first": stamped("%d.%m.%Y %H:%M"),
    "a short year": stamped("%d/%m/%y %H:%M:%S"),
    "month first": stamped("%m/%d/%Y %I:%M %p"),
    "a month's name": stamped("%d-%b-%Y %H:%M"),
    "in words": stamped("%a, %B %d, %Y %H:%M"),
    "a zone": stamped("%Y-%m-%dT%H:%M:%S.000+05:30"),
    "UTC": stamped("%Y-%m-%dT%H:%M:%SZ"),
    "two columns": lambda t: stamped("%d/%m/%Y")(t.assign(Time=t.Timestamp.dt.strftime("%H:%M"))),
    "seconds since 1970": counted_as("unix_time", 1),
    "milliseconds": counted_as("Time (ms)", 1e-3),
    "nanoseconds": counted_as("time_ns", 1e-9),
    "a spreadsheet's days": counted_as("Date (d)", 86400, "1899-12-30"),
    "elapsed hours": counted_as("t (h)", 3600, "2025-01-01"),
    "its parts": lambda t: t.drop(columns="Timestamp").assign(
        **{name: getattr(t.Timestamp.dt, name.lower()) for name in ("Year", "Month", "Day", "Hour")}
    ),
    "units in the cells": lambda t: t.assign(
        **{HEADINGS[1]: t[HEADINGS[1]].map("{:.4f} °C".format)}
    ),
    "rows apart": lambda t: pd.concat(
        [
            t.drop(columns=HEADINGS[1]),
            t[HEADINGS[:2]].assign(Timestamp=t.Timestamp + pd.Timedelta("2s")),
        ]
    ).sort_values("Timestamp"),
    "newest first": lambda table: table[::-1],
    "other names": lambda t: t.set_axis(["time", "T_degC", "p_barg", "p_amb_hPa"], axis=1),
    "an ambient temperature": lambda t: t.assign(**{"Ambient temperature (°C)": 5.0}),
    "absolute": lambda t: t[HEADINGS[:2]].assign(p_kPa_abs=100 * t[HEADINGS[2]] + 101.325),
}


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_a_log_reads_the_same_however_it_is_saved(sparse, leak_of, saved):
    # The four decimals of a pressure in bar leave 1e-5 of the density, and less of its slope.
    assert leak_of(saved(sparse))["leak_percent_per_year"] == close(
        leak_of(sparse)["leak_percent_per_year"], 0, 1e-3
    )


def test_other_files_and_a_failed_reading(sparse, leak_of, cli, tmp_path):
    true = leak_of(sparse)["leak_percent_per_year"]
    assert leak_of(sparse, sep=";", decimal=",", encoding="cp1252")["leak_percent_per_year"] == true
    sparse.to_excel(tmp_path / "log.xlsx", index=False)
    (row,) = json.loads(cli("leak", tmp_path / "log.xlsx", "--format", "json"))
    assert row["leak_percent_per_year"] == close(true, 0, 1e-3)
    failed = sparse.astype({HEADINGS[1]: object})
    failed.loc[80, HEADINGS[1]] = "ERR"
    assert leak_of(failed)["readings_unreadable"] == 1


def test_dates_that_read_two_ways_need_the_flag(sparse, leak_of):
    table = sparse[sparse.Timestamp.dt.day <= 12]
    doubtful = stamped("%d/%m/%Y %H:%M")(table)
    message = leak_of(doubtful, status=2)
    assert "row 3, column 1" in message
    assert "--dates day-first or --dates month-first" in message
    assert leak_of(doubtful, "--dates", "day-first") == leak_of(table)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t.drop(columns="Timestamp"), "no column holds dates"),
        (lambda t: t.assign(Timestamp=t.index), "needs its unit"),
        (lambda t: t.assign(Bay=np.where(t.index % 2, "A", "B")), "--by 5"),
        (lambda t: t.assign(Gas="SF6/N2"), "mixture"),
        (lambda t: t.assign(Gas="N2"), "not pure SF6"),
        (lambda t: t.assign(Quality=np.where(t.index % 9, "Good", "Bad")), "--ignore 5"),
        (lambda t: t.assign(Timestamp=40000.0 + t.index), "--time-unit"),
        (lambda t: t.assign(Serviced=t.Timestamp.dt.strftime("%Y-%m-01")), "--time COLUMN"),
        (lambda t: t.assign(**{"Tank temp (°C)": 5.0}), "--temperature COLUMN"),
        (lambda t: pd.concat([t[80:], t[:80]]), "runs backward"),
        (lambda t: t.assign(Timestamp=t.Timestamp.mask(t.index == 0, pd.Timestamp(0))), "not set"),
        (lambda t: pd.concat([t, t.assign(**{HEADINGS[2]: 5.0})]).sort_index(), "--by COLUMN"),
        (lambda t: t.rename(columns={HEADINGS[2]: "p (bar)"}), "--gauge or --absolute"),
        (lambda t: t.rename(columns={HEADINGS[3]: "Barometer (kPa)"}), "check the unit"),
        (lambda t: t.drop(columns=HEADINGS[1]), "no temperature"),
        (lambda t: stamped("%Y-%m-31")(t), "'2025-02-31' is no date"),
    ],
)
def test_a_mistake_is_named(sparse, leak_of, change, cause):
    assert cause in leak_of(change(sparse), status=2)


def test_a_gauge_pressure_that_is_taken_as_absolute_shows_itself(sparse, leak_of):
    table = sparse[HEADINGS[:3]].rename(columns={HEADINGS[2]: "p (bar)"})
    assert "Check gauge against absolute" in (row := leak_of(table, "--absolute"))["note"]
    assert row["leak_percent_per_year"] is None
    assert leak_of(table, "--gauge") == leak_of(sparse[HEADINGS[:3]])


def test_the_picture_shows_what_was_left_out(eos, leak_of, tmp_path):
    leak_of(table_of(logged(eos)), "--plot", tmp_path / "density.png")
    pixels = np.asarray(Image.open(tmp_path / "density.png").convert("RGB"))
    orange = (pixels == (0xE6, 0x9F, 0)).all(axis=2).sum(axis=0)
    assert orange[:300].sum() > 100  # in January
    assert orange[750:1000].sum() == 0  # and not in summer


@pytest.mark.parametrize("names", ["Timestamp", "Date Time"])
def test_columns_that_are_parted_by_single_spaces(sparse, leak_of, cli, tmp_path, names):
    lines = [f"{t:%Y-%m-%d %H:%M} {T:.4f} {p:.4f}" for t, T, p, _ in sparse.to_numpy()]
    (tmp_path / "log.txt").write_text("\n".join([f"{names} T/degC p/barg", *lines]))
    (row,) = json.loads(cli("leak", tmp_path / "log.txt", "--format", "json"))
    assert row == leak_of(sparse[HEADINGS[:3]])


def test_rare_readings_at_any_hour_still_show_a_top_up(eos):
    days = HOURS[::77]
    leak = find_leak(eos, logged(eos, days, 1 + 0.03 * (days > 200), lead_hours=2))
    assert [step.percent for step in leak.steps] == close(
        [3], 0, 0.3
    )  # three times one reading's noise
    assert leak.total.value == close(RATE, 0, 3 * leak.total.std)


def by_hand(eos, days, shares, seed=0):
    """Indoors, with the rounding and the noise of a good gauge."""
    rng, T = np.random.default_rng(seed), 288 - 6 * np.cos(2 * np.pi * days / 365)
    p = eos.state(T=T, rho=45 * shares).p_Pa.to_numpy() + rng.normal(0, 150, len(days))
    return Log(days, T.round(1), p.round(-2))


WEEKS = np.arange(0, 365, 7.0)
YEARS = WEEKS / 365.25


@pytest.mark.parametrize(("spacing", "rate", "between"), [(30, 2, 12), (1, 30, 14), (7, 20, 3)])
def test_top_ups_are_found_between_neighbouring_readings(eos, spacing, rate, between):
    count = np.arange(5 * between + 20)
    shares = np.exp(-rate / 100 * (count % between) * spacing / 365.25)
    leak = find_leak(eos, by_hand(eos, spacing * count.astype(float), shares))
    assert len(leak.steps) == count[-1] // between
    assert leak.total.value == close(rate, 0, 3 * leak.total.std)
    assert leak.total.std < rate / 20


@pytest.mark.parametrize("is_low", [WEEKS > 351, (WEEKS > 200) & (WEEKS < 215)])
def test_a_loss_that_only_two_readings_show_is_reported(eos, is_low):
    leak = find_leak(eos, by_hand(eos, WEEKS, 1 - 0.3 * is_low))
    assert leak.steps[0].percent == close(-30, 0, 0.1)
    lost = leak.total.value / 100 * leak.mean_kg_m3 * YEARS[-1]
    assert lost == close(0.3 * 45, 0.01)


def test_a_fall_that_is_not_in_the_balance_is_named(eos, leak_of):
    row = leak_of(table_of(by_hand(eos, WEEKS, 1 - 0.01 * YEARS - 0.3 * (WEEKS == 203))))
    assert row["leak_percent_per_year"] == close(1, 0, 0.1)
    assert "a fault of the sensor: 1 reading, such as -30." in row["note"]


def test_the_present_rate_is_that_of_a_leak_that_began_late(eos):
    leak = find_leak(eos, by_hand(eos, WEEKS, np.exp(-0.05 * np.maximum(WEEKS - 320, 0) / 365.25)))
    assert leak.recent.value == close(5, 0, 3 * leak.recent.std)
    assert leak.total.value == close(5 * 44 / 364, 0, 3 * leak.total.std)
    assert leak.recent.std < 1


def test_a_frozen_sensor_is_left_out(eos):
    log = by_hand(eos, WEEKS, np.exp(-0.02 * YEARS))
    log.values[25:], log.T_K[25:] = log.values[25], log.T_K[25]
    leak = find_leak(eos, log)
    assert set(leak.use[26:]) == {Use.FROZEN}
    assert set(leak.use[:25]) == {Use.USED}
    assert leak.total.value == close(2, 0, 3 * leak.total.std)


def test_a_sensor_that_wanders_gives_no_rate(eos):
    days = np.arange(0, 365, 0.5)
    leak = find_leak(eos, by_hand(eos, days, 1 + 0.01 * np.sin(days / 9)))
    assert leak.misfit
    assert np.isnan(leak.total.value)


def test_each_compartment_gets_its_answer(eos, sparse, leak_of, cli, tmp_path):
    other = table_of(
        logged(eos, days := np.arange(0, 365, 55 / 24), fill=np.exp(-days / 36525), rho=30)
    )
    both = pd.concat([sparse.assign(tag="A"), other.assign(tag="B")]).sort_index(kind="stable")
    leak_of(both, "--by", "tag", "--plot", tmp_path / "both.png")
    rows = json.loads(cli("leak", "log.csv", "--by", "5", "--format", "json"))
    assert [row["compartment"] for row in rows] == ["A", "B"]
    for row, table in zip(rows, (sparse, other), strict=True):
        assert row["leak_percent_per_year"] == leak_of(table)["leak_percent_per_year"]


def test_flags_settle_what_a_heading_leaves_open(sparse, leak_of):
    table = sparse.rename(columns={HEADINGS[1]: "Probe 2 [°C]"}).assign(**{"T (°C)": 5.0})
    table = table.assign(Timestamp=55 * table.index, Who=np.where(table.index % 2, "A", "B"))
    flags = ["--temperature", "Probe 2 [°C]", "--time-unit", "h", "--ignore", "Who"]
    expected = leak_of(sparse)["leak_percent_per_year"]
    assert leak_of(table, *flags)["leak_percent_per_year"] == close(expected, 0, 1e-3)


@pytest.mark.parametrize("has_T", [False, True])
@pytest.mark.parametrize(
    ("heading", "flags"),
    [("Density (g/L)", ()), ("P20 (kPa abs)", ()), ("p (kPa)", ("--compensated", "--absolute"))],
)
def test_what_a_density_monitor_gives(eos, leak_of, heading, flags, has_T):
    rho = 45 * np.exp(-0.01 * YEARS)
    values = rho if "g/L" in heading else eos.state(T=293.15, rho=rho).p_Pa / 1e3
    table = table_of(by_hand(eos, WEEKS, 1))[HEADINGS[: 1 + has_T]].assign(**{heading: values})
    assert leak_of(table, *flags)["leak_percent_per_year"] == close(1, 1e-3)
    if has_T and flags:
        assert "--compensated" in leak_of(table, "--absolute")["note"]


LOGGERS = {
    "HOBO": (
        '"Plot Title: Bay 4"\n"#","Date Time, GMT+01:00","Abs Pres, kPa (LGR S/N: 1, SEN S/N: 1)",'
        '"Temp, °C (LGR S/N: 1, SEN S/N: 1)"\n',
        "{0},{1:%m/%d/%Y %I:%M:%S %p},{3},{2}\n",
    ),
    "TOA5": (
        '"TOA5","Yard","CR300","7","Std","CPU:a","9","Table1"\n"TIMESTAMP","RECORD","Temp_Avg",'
        '"Press_Avg"\n"TS","RN","Deg C","kPa"\n"","","Avg","Avg"\n',
        '"{1}",{0},{2},{3}\n',
    ),
}


@pytest.mark.parametrize(("header", "form"), LOGGERS.values(), ids=LOGGERS)
def test_a_loggers_own_layout(sparse, leak_of, cli, tmp_path, header, form):
    rows = (form.format(i, t, T, 100 * p + 101.325) for i, t, T, p, _ in sparse.itertuples())
    (tmp_path / "log.dat").write_text(header + "".join(rows), encoding="utf-8")
    (row,) = json.loads(cli("leak", "log.dat", "--absolute", "--format", "json"))
    assert row["leak_percent_per_year"] == close(leak_of(sparse)["leak_percent_per_year"], 0, 1e-3)
