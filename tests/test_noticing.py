import pytest

import rambayes as rb

QUICK = {"hours": 100, "replications": 2, "seed": 1}


def plan(similar):
    return rb.plan_test(reliability=0.8, confidence=0.9, prior=rb.BetaMixture.from_similar(similar))


@pytest.mark.parametrize(
    ("table", "read", "analyse"),
    [
        ("trials/similar", rb.read_similar, plan),
        ("targets/bae-2024", rb.read_targets, rb.set_targets),
        ("life/bearings", rb.read_lives, lambda read: rb.fit_life(lives=read, exact=True)),
        ("growth/failure-times", rb.read_growth, lambda read: rb.fit_growth(read, exact=True)),
        ("evidence/experts", rb.read_evidence, lambda read: rb.combine_evidence(read, exact=True)),
        ("patrol-boat/parts", rb.read_system, lambda read: rb.simulate(read, **QUICK)),
    ],
)
def test_what_a_reader_noticed_reaches_the_result(root, write, table, read, analyse):
    _title, header, *rows = (root / "models" / f"{table}.csv").read_text("utf-8").splitlines()
    path = write("\n".join([header + ",Zorp", *(f"{row},{n}" for n, row in enumerate(rows))]))
    with pytest.warns(rb.InputWarning, match="Zorp"):
        found = read(path)
    result = analyse(found)
    assert any("Zorp" in notice.message for notice in result.notices)
    assert "understood" in [notice.code for notice in result.notices]


def test_notices_are_no_part_of_a_system(root):
    read = rb.read_system(root / "models/patrol-boat/parts.csv")
    assert read == rb.System.model_validate_json(read.model_dump_json())
