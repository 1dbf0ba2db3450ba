import inspect
import re

import pytest

import rambayes
from rambayes.report.kinds import KINDS, result_type

PUBLIC = {name: getattr(rambayes, name) for name in rambayes.__all__}


def test_every_public_name_is_documented(root):
    """The reference has them all, and the manual's page says where each function fits."""
    manual = (root / "docs" / "python.md").read_text("utf-8")
    assert [name for name, value in PUBLIC.items() if not value.__doc__] == []
    functions = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
    assert [name for name in functions if f"`{name}" not in manual] == []


def test_a_typed_program_can_name_all_that_it_is_given():
    returned = " ".join(
        str(inspect.signature(value).return_annotation)
        for value in PUBLIC.values()
        if inspect.isfunction(value)
    )
    classes = set(re.findall(r"\b[A-Z]\w+", returned)) | {result_type(k).__name__ for k in KINDS}
    assert classes - PUBLIC.keys() == {"Model", "Path"}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((f"fit_{kind}", {}) for kind in ("growth", "defects", "pool", "survey", "system")),
        *((f"{kind}_model", {}) for kind in ("growth", "defects", "pool", "survey", "evidence")),
        *((name, {}) for name in ("system_model", "fit_repairs", "repairs_model")),
        *((name, {}) for name in ("combine_evidence", "summarize_log", "set_targets")),
        *((name, {"hours": 1, "target": 0.9}) for name in ("simulate", "sweep", "optimize")),
        ("frontier", {"hours": 1}),
        ("write_report", {"out": "unused"}),
    ],
)
def test_a_path_in_place_of_what_was_read_from_it_is_refused(name, options):
    with pytest.raises(rambayes.InputError, match="This takes .* but was given str"):
        getattr(rambayes, name)("table.csv", **options)


@pytest.mark.parametrize("name", ["plan_test", "plan_sequential"])
def test_similar_systems_in_place_of_their_prior_are_refused(root, name):
    similar = rambayes.read_similar(root / "models/trials/similar.csv")
    with pytest.raises(rambayes.InputError, match="from_similar"):
        getattr(rambayes, name)(reliability=0.8, confidence=0.9, prior=similar)
