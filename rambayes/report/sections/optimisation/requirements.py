"""A design beside its requirements: what it reaches, which bind, and what more would cost."""

from rambayes.optimisation.results import OptimizationResult
from rambayes.report import shared
from rambayes.report.section import Column, Minor, Table
from rambayes.report.sections.simulation.money import amount, in_currency
from rambayes.report.wording import Words, fine_percent, given_percent, number, percent


def beyond_ao(result: OptimizationResult) -> bool:
    """Whether there is a requirement on ships ready or on mission success."""
    return bool(result.requirements.keys() - {"availability"})


def _names(result: OptimizationResult, t: Words) -> dict[str, str]:
    ready = t("the time with {ships} or more ships ready", ships=result.ready or 1)
    mission = t("mission success")
    return {
        "availability": "Ao",
        "ready": f"{ready} ({result.ready_for})" if result.ready_for else ready,
        "mission": f"{mission} ({result.mission_scenario})" if result.mission_scenario else mission,
    }


def _measures(result: OptimizationResult) -> dict[str, tuple[float, float]]:
    """Each requirement and what was reached. An earlier release kept only those of Ao."""
    found = {"availability": (result.target, result.availability.mean)} if result.target else {}
    return found | {name: (r.required, r.reached.mean) for name, r in result.requirements.items()}


def asked(result: OptimizationResult, t: Words) -> str:
    """The requirements, as a list in a sentence."""
    names, measures = _names(result, t), _measures(result).items()
    return "; ".join(f"{names[name]} {given_percent(least)}" for name, (least, _) in measures)


def reached(result: OptimizationResult, t: Words) -> str:
    """Each measure in the proof against its requirement, likewise."""
    return "; ".join(
        t(
            "{measure} is {reached}, against {required}",
            measure=_names(result, t)[name],
            reached=percent(mean, 2, required),
            required=given_percent(required),
        )
        for name, (required, mean) in _measures(result).items()
    )


def headline(result: OptimizationResult, t: Words) -> str:
    """The cost, and what was proved."""
    words = {"cost": amount(result.cost.mean, result.currency), "reached": reached(result, t)}
    if result.start_is_enough and not result.earnings:
        return t(
            "The starting design already meets the requirements, at a cost of {cost}. On fresh "
            "replications: {reached}.",
            **words,
        )
    return t(
        "The cheapest design found for the requirements costs {cost}. On fresh replications, each "
        "holds with 95% confidence: {reached}.",
        **words,
    )


def sentences(result: OptimizationResult, t: Words) -> list[str]:
    """Which requirements set the cost, and the price of a point of each."""
    names, found = _names(result, t), []
    binding = [names[name] for name, own in result.requirements.items() if own.binds]
    if binding and len(result.requirements) > 1:
        found.append(t("What sets the cost: {names}.", names=", ".join(binding)))
    prices = [
        t("{measure}, out of reach", measure=names[name])
        if own.point_cost is None
        else t(
            "{cost} for {measure}",
            cost=f"{number(own.point_cost, 2)} {result.currency}".rstrip(),
            measure=names[name],
        )
        for name, own in result.requirements.items()
        if own.binds
    ]
    if binding:
        text = t(
            "One more percentage point would cost roughly: {prices}.", prices="; ".join(prices)
        )
        found[-1:] = [" ".join([*found, text])]
    if result.readiness:
        ready = t(
            "The average ship is ready for {mission!r} for {share} of the time.",
            mission=result.ready_for,
            share=shared.simulated(t, result.readiness, fine_percent),
        )
        found.append(Minor(ready))
    return found


def table(result: OptimizationResult, t: Words) -> Table:
    """A row for each requirement."""
    columns = [
        Column(t("Requirement")),
        Column(t("Required"), given_percent),
        Column(t("Starting"), fine_percent),
        *shared.range_columns(t, t("Chosen"), 95, fine_percent),
        Column(t("Sets the cost")),
        Column(in_currency(t("Cost of one more point"), result.currency), lambda v: number(v, 2)),
    ]
    rows = [
        (
            _names(result, t)[name],
            found.required,
            getattr(result.start, name).mean,
            *shared.mean_row(found.reached),
            t("yes") if found.binds else t("no"),
            found.point_cost,
        )
        for name, found in result.requirements.items()
    ]
    return Table("requirements", t("The requirements"), columns, rows, detail=not beyond_ao(result))
