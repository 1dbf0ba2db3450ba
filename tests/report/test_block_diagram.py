"""The diagram shows every row, inside its sheet, with nothing on top of anything else."""

import itertools
from collections import Counter

import pytest

import rambayes as rb
from rambayes.report.sections.simulation.block_layout import HEIGHT, WIDTH, sheets
from rambayes.report.wording import Words
from rambayes.system.diagram import diagram_of


def grouped(count, groups, top):
    units = [{"name": f"u{i}", "mtbf": 1, "mttr": 1} for i in range(count)]
    return rb.System(units=units, groups=groups, functions={"run": top})


NAMES = [f"u{i}" for i in range(300)]
CHAIN = {
    f"g{i}": {"need": 1 + i % 2, "of": [f"u{i}", f"g{i + 1}" if i < 39 else "u40"]}
    for i in range(40)
}
SYSTEMS = {
    "a long series": grouped(300, {"all": {"need": "all", "of": NAMES}}, ["all"]),
    "a wide vote": grouped(300, {"vote": {"need": 2, "of": NAMES}}, ["vote"]),
    "deep nesting": grouped(41, CHAIN, ["g0"]),
}


@pytest.mark.parametrize("name", [*SYSTEMS, "warship", "fleet"])
def test_every_unit_has_a_box_of_its_own_on_a_sheet(root, name):
    system = SYSTEMS.get(name) or rb.read_system(next((root / "models" / name).glob("*.toml")))
    names = Counter()
    for sheet in sheets(diagram_of(system), (), Words("en")):
        assert sheet.width <= WIDTH
        assert sheet.height <= HEIGHT
        boxes = [box for box in sheet.boxes if box.style != "frame"]
        for a, b in itertools.combinations(boxes, 2):
            assert (
                a.x + a.width < b.x
                or b.x + b.width < a.x
                or a.y + a.height < b.y
                or b.y + b.height < a.y
            )
        for box in (box for box in boxes if box.style == "unit"):
            inside = (
                label.text
                for label in sheet.labels
                if label.style == "name"
                and 0 < label.x - box.x < box.width
                and 0 < label.y - box.y < box.height
            )
            names["".join(inside).replace(" ", "")] += 1
    assert names == Counter(unit.name.replace(" ", "") for unit in system.units)


def test_the_figure_marks_single_points_and_says_how_many_copies_are_needed(root):
    fleet = rb.read_system(root / "models/fleet/fleet.toml")
    ax = rb.simulate(fleet, hours=10, replications=1).plot("diagram")
    assert {"Function: move", "Generator", "2 of 3"} <= {text.get_text() for text in ax.texts}
    (sheet,) = sheets(diagram_of(fleet), {"Gearbox", "Gun"}, Words("en"))
    assert sum(box.style == "single point" for box in sheet.boxes) == 2
