import pytest

import rambayes as rb

UNITS = "name,MTBF (days),mttr\n펌프,10,4"
SYSTEM = 'format = 1\nname = "함정"\nunits = "table.csv"\n{}\n[functions]\nwork = ["펌프"]\n'


@pytest.fixture
def read(write):
    def read(keys="", units=UNITS, encoding="utf-8", ending="\n"):
        write(units)
        return rb.read_system(
            write(SYSTEM.format(keys).replace("\n", ending), "ship.toml", encoding)
        )

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp949", "utf-16"])
def test_a_system_file_as_windows_saves_it(read, encoding):
    system = read(encoding=encoding, ending="\r\n")
    assert (system.name, system.units[0].name, system.units[0].mtbf) == ("함정", "펌프", 240)


def test_the_file_can_say_how_to_read_its_table(read):
    system = read('[read]\ncolumns = { Life = "mtbf (years)" }', "name,Life,mttr\n펌프,2,4")
    assert system.units[0].mtbf == 17520


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("benches = 2", "benches belongs under [depot]."),
        ("crew = 2", "no key 'crew'. Did you mean 'crews'?"),
        ("crews = true", "crews cannot be true or false"),
        ('crews = "two"', "crews must be"),
        ("aldt = nan", "aldt must be"),
        ("aldt = -1", "aldt must be from 0"),
        ('[[missions]]\nname = "a"\nhour = 5', "no key 'missions[1].hour'. Did you mean 'hours'?"),
        ('[[missions]]\nname = "a"', "'missions[1].hours' is missing"),
        ("[scenarios.war]\ncrws = 1", "'scenarios.war.crws'. Did you mean 'crews'?"),
        ("crews = ", "line 4"),
    ],
)
def test_faulty_keys_are_named(read, refusal, keys, words):
    message = refusal(read, keys)
    assert "ship.toml" in message
    assert words in message


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ("name,mtbf,mttr,spars\n펌프,1,1,2", "Did you mean 'spares'?"),
        ("name,mtbf,mttr,life\n펌프,1,1,weibul", "Did you mean 'weibull'?"),
        ("name,mtbf,mttr,life\n펌프,1,1,weibull", "row 2"),
        ("name,mtbf,mttr,repair_effect\n펌프,1,1,70", "column 'repair_effect': '70'"),
        ("name,mtbf,mttr,repair_cost (USD),development_cost (KRW)\n펌프,1,1,1,1", "one unit"),
    ],
)
def test_faulty_units_are_named(read, refusal, units, words):
    assert words in refusal(read, units=units)


def test_faults_in_both_files_come_together(read, refusal):
    assert refusal(read, "crew = 2", "name,mtbf,mttr\n펌프,x,1").startswith("2 problems")


def test_a_newer_format_is_refused_by_name(write, refusal):
    assert "has format 2" in refusal(rb.read_system, write("format = 2\nwhatever = 1", "ship.toml"))


def test_a_quantity_is_not_dropped(read):
    assert read(units="name,mtbf,mttr,수량\n펌프,240,4,4").units[0].quantity == 4


def test_a_key_that_fell_under_a_table_is_pointed_out(write):
    write(UNITS)
    with pytest.raises(rb.InputError, match=r"aldt stands under \[functions\]"):
        rb.read_system(write(SYSTEM.format("") + "aldt = 12", "ship.toml"))
