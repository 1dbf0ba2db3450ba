"""What a ship tells the shore: its orders, and when it goes down or comes up."""

from rambayes.simulation.kernel.arrays import CAME_UP, NONE, WENT_DOWN, Sim
from rambayes.simulation.kernel.compiler import inlined


@inlined
def send(sim: Sim, subject: int, work: int) -> None:
    """The subject of an order is its part."""
    message = sim.state.messages[sim.run.sent]
    message.time, message.subject, message.work = sim.run.now, subject, work
    sim.run.sent += 1


@inlined
def report_change(sim: Sim) -> None:
    """Say so if the ship has gone down or come up since it last did.

    Where readiness for a mission is asked, that stands for being up.
    """
    run = sim.run
    lacking = run.unready if sim.settings.asks_readiness else run.broken
    down = int(run.phase == NONE or lacking > 0)
    if down != run.reported_down:
        run.reported_down = down
        send(sim, WENT_DOWN if down else CAME_UP, NONE)
