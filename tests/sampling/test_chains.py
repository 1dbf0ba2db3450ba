import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

from rambayes.errors import RambayesError
from rambayes.sampling import sampler

VALUES = np.random.default_rng(1).normal(3, 1, 20)


def normal_mean(values=VALUES):
    pm = sampler.pymc()
    with pm.Model() as model:
        pm.Normal("values", pm.Normal("mean", 0, 1), 1, observed=values)
    return model


def test_a_seed_gives_the_same_draws_and_each_chain_its_own():
    first, again, other = (sampler.sample(normal_mean(), seed=s, draws=50)[0] for s in (1, 1, 2))
    assert first.posterior.equals(again.posterior)
    starts = [trace.posterior["mean"][:, 0] for trace in (first, other)]
    assert len(np.unique(starts)) == 8


def test_with_no_c_compiler_nothing_is_said_of_one_and_arviz_is_the_real_one(tmp_path):
    script = (
        "import sys, rambayes as rb; rb.fit_mtbf(hours=900, failures=2, draws=400).to_arviz(); "
        "assert sys.modules['nutpie.sample'].arviz is sys.modules['arviz']"
    )
    environment = os.environ | {"PATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=environment)
    assert done.returncode == 0
    assert not re.search(rb"g\+\+|degraded|Sampling", done.stderr)


@pytest.mark.compiled
def test_a_model_with_no_density_anywhere_is_a_plain_error():
    with normal_mean() as model:
        sampler.pymc().Potential("never", sampler.pymc().math.log(-1 - model["mean"] ** 2))
    with pytest.raises(RambayesError, match="could not work with these data"):
        sampler.sample(model, seed=1, draws=10)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_long_sampling_shows_progress_and_ctrl_c_costs_no_earlier_report(cli, write, tmp_path):
    out = tmp_path / "out"
    cli("plan", "--reliability", 0.8, "--confidence", 0.9, "--out", out)
    before = {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()}
    table = write(
        "system,hours,failures\n" + "".join(f"S{i},{900 + i},{i % 5}\n" for i in range(999))
    )
    hasty = "from rambayes.sampling import chains; chains.PROGRESS_SECONDS = 0.2; "
    # A shell starts a background job with Ctrl-C ignored, and its children inherit that.
    hasty += "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    hasty += "from rambayes.__main__ import main; main()"
    command = [sys.executable, "-c", hasty, "pool", table, "--draws", "100000", "--out", out]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as run:
        try:
            assert any(re.search(r"sampled \d+%", line) for line in run.stderr)
            run.send_signal(signal.SIGINT)
            printed, told = run.communicate(timeout=60)
        finally:
            run.kill()
    assert (run.returncode, printed) == (130, "")
    assert "Traceback" not in told
    assert {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()} == before
