import pytest

import rambayes as rb
from rambayes.records.histories import Mode

HEADER = "time,mode,class,effectiveness\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (HEADER + "5,leak,BD,0.6-0.8\n9,,A,\n20,leak,,", {}),
        (HEADER + "5,leak,delayed,60 to 80%\n9,,no fix,n/a\n20,leak,BD,0.6:0.8", {}),
        ("고장시간,고장모드,분류,조치효과(%)\n5,leak,지연조치,60~80\n9,,미조치,\n20,leak,BD,", {}),
        ("time,cause,type,FEF low,FEF high\n5,leak,BD,0.6,0.8\n9,,A,,\n20,leak,BD,,", {}),
        ("time,mode,class,EF,min,max\n5,leak,BD,0.7,0.6,0.8\n9,,A,,,\n20,leak,BD,,,", {}),
        ("TBF;mode;class;effectiveness\n5,0;leak;BD;0,6-0,8\n4,0;;A;\n11,0;leak;BD;", {}),
        ("time,mode,class\n5,leak,BD\n9,,A\n20,leak,BD", {"effectiveness": (0.6, 0.8)}),
    ],
)
def test_the_ways_to_write_modes(write, text, options):
    leak, unnamed = rb.read_growth(write(text), **options).modes
    assert (leak.name, leak.kind, leak.times) == ("leak", "BD", (5, 20))
    assert (leak.low, leak.effectiveness, leak.high) == pytest.approx((0.6, 0.7, 0.8))
    assert unnamed == Mode("A", "A", (9,))


def test_a_name_may_hold_the_class_and_one_with_neither_is_warned_of(write):
    data = rb.read_growth(write("time,mode,effectiveness\n1,BC2,\n2,BD1,0.5\n3,A,"))
    assert [mode.kind for mode in data.modes] == ["BC", "BD", "A"]
    with pytest.warns(rb.InputWarning, match="no column of classes"):
        data = rb.read_growth(write("time,mode,effectiveness\n1,leak,0.5\n2,lamp,"))
    assert [mode.kind for mode in data.modes] == ["BD", "A"]


def test_modes_follow_their_failures_through_systems_counts_and_the_period(write):
    rows = "B,30,1,y,BD,0.5,\nA,7,2,x,BD,0.9,\nA,40,,,,,end\nB,4,1,x,BD,,\nB,70,1,z,BD,,\n"
    path = write("system,time,count,mode,class,effectiveness,event\n" + rows)
    with pytest.warns(rb.InputWarning):
        data = rb.read_growth(path, period=(None, 50))
    assert [(mode.name, mode.times) for mode in data.modes] == [("x", (4, 7, 7)), ("y", (30,))]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("5,x,BD,70", "row 2.*write it as 70%"),
        ("5,x,BD,0.8-0.6", "row 2.*low end first"),
        ("5,x,BD,-0.6", "row 2.*is not a share"),
        ("5,x,BD,", "row 2.*effectiveness="),
        ("5,,BD,0.5", "row 2.*Name the mode"),
        ("5,x,,0.5\n6,y,BD,0.5", "row 2, column 'class'"),
        ("5,x,BD,0.5\n6,x,BD,0.6", "row 3.*differs from row 2"),
        ("5,x,BD,0.5\n6,x,BC,", "row 3.*differs from row 2"),
    ],
)
def test_a_faulty_row_is_named(write, rows, message):
    with pytest.raises(rb.InputError, match=message):
        rb.read_growth(write(HEADER + rows))


def test_classes_with_no_effectiveness_give_the_plain_fit_and_say_so(cli, write):
    path = write("time,mode,class\n5,x,BD\n9,y,A\n20,x,BD")
    plain = cli("growth", path, "--exact", "--json")
    assert (plain.json["fixes"], "--effectiveness" in plain.err) == (None, True)
    mode = cli("growth", path, "--effectiveness", "60-80%", "--exact", "--json").json["fixes"]
    assert (mode["modes"][0]["low"], mode["modes"][0]["high"]) == (0.6, 0.8)
    assert cli("growth", path, "--effectiveness", "70", "--exact").code == 2
    assert cli("growth", write("time\n5\n9"), "--effectiveness", "0.7", "--exact").code == 2
