import pytest

from tdtsp_ref import TdtspError, load, solve
from tdtsp_ref.formats import read, to_json
from tests.formats.samples import CSV, write

HEAD = "from,to,departure,duration\n"


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        "sep=;\n" + CSV.replace(",", ";"),
        CSV.replace(",", "\t"),
        CSV.replace(",", " , "),
        CSV.replace("30.5", '"30,5"'),
        "Trips, by the hour\n,,,\n" + CSV + ",,,\n" + CSV,
        CSV.replace(HEAD, '"From","TO",Departure Time,Duration (min)\n'),
        CSV.replace("b,Süd", "B,SU\u0308D") + "b,b,00:00,0\n",
        CSV.replace("08:00", "8:00:00 am").replace("00:00,5", "12:00 AM,5"),
        "duration_s,to,notes,from,departure\n600,b,x,Süd,0:00\n1830,b,,Süd,8:00\n300,Süd,,b,0:00",
        HEAD + "Süd,b,08:00,0:30:30\nSüd,b,24:00,0:10:00\nb,Süd,00:00,0:05:00",
    ],
)
def test_ordinary_spellings_give_the_clean_files_instance(tmp_path, text):
    options = {"scale": 2, "start": "07:55"}
    clean = to_json(load(write(tmp_path, CSV), **options))
    assert to_json(load(write(tmp_path, text), **options)) == clean


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV + "Süd,b,08:00,31\n", "line 5: .*another duration .* line 3"),
        (CSV + "b,c,480,1\n", "line 5, departure: '480' is not a clock time"),
        (CSV + "b,c,48:00,1\n", "line 5, departure"),
        (CSV + "b,c,08:00,-1\n", "line 5, duration: -1 is negative"),
        (CSV + "b,c,08:00,1,5\n", "line 5: more cells"),
        (CSV + "b,c,08:00,1:30\n", "line 5, duration: .*h:mm or mm:ss"),
        (CSV + 'b,c,08:00,"1,234"\n', "line 5, duration: .*ambiguous"),
        ("from;to;duration\na;b;1.234\n", "line 2, duration: .*ambiguous"),
        (CSV + ",c,08:00,1\n", "line 5: a place is missing"),
        (CSV.replace("duration", "duration (km)"), "line 1: .*unknown unit 'km'"),
        (CSV.replace("duration", "distance"), "line 1: no column is headed duration"),
        (CSV.replace("departure", "duration"), "line 1: two columns"),
        ("from,to,departure,duration (s)\na,b,0,60\n", "unit of both"),
        (HEAD, "no rows"),
    ],
)
def test_ambiguous_files_are_refused_by_line(tmp_path, text, message):
    with pytest.raises(TdtspError, match=message):
        load(write(tmp_path, text))


def test_no_departure_column_zero_times_and_hours(tmp_path):
    text = "from,to,duration [h]\na,A,0\nA,c,0.1\nc,a,1.5\n"
    assert solve(load(write(tmp_path, text))).arrivals == (0, 0, 6, 96)


def test_epoch_times_start_at_the_first_departure(tmp_path):
    text = HEAD + "a,b,1700000000,60\nb,a,1700000000,closed\nb,a,1700000100,7\nb,a,9900000000,1\n"
    path = write(tmp_path, text)
    assert solve(load(path)).status == "infeasible"
    for method in "auto", "lifting":
        assert solve(load(path, allow_waiting=True), method).objective == 107
    with pytest.raises(TdtspError, match="is a clock time"):
        load(path, start="08:00")


def test_a_guessed_code_page_and_a_stray_place_are_noted(tmp_path):
    notes = " ".join(read(write(tmp_path, (CSV + "b,Sud,00:00,1").encode("cp1252"))).notes)
    assert "--encoding" in notes and "no row leads from 'Sud'" in notes
    cyrillic = write(tmp_path, CSV.replace("Süd", "Юг").encode("cp1251"))
    assert load(cyrillic, encoding="cp1251").names == ("Юг", "b")


@pytest.mark.parametrize("number", ["1,234.5", "1.234,5", "1\xa0234,5", "1'234.5", "1234,50"])
def test_thousands_that_are_not_ambiguous(tmp_path, number):
    instance = load(write(tmp_path, f"from;to;duration\na;b\u200b;{number}\nb;a;1"), scale=2)
    assert (instance.n, instance.travel_time(0, 1, 0)) == (2, 2469)
