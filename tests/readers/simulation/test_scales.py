import pytest
from scipy import stats


@pytest.mark.parametrize(
    "table",
    [
        "Item,Distribution,Eta (h),Beta,MTTR\npump,Weibull,480,0.7,40",
        "name,η (days),β,mttr\npump,20,0.7,40",
        "품명,척도모수,형상모수,MTTR\npump,480,0.7,40",
        "name,mtbf,life_scale,life_shape,mttr\npump,,480,0.7,40",
    ],
)
def test_a_weibull_scale_gives_the_mean(read, table):
    system, notices = read(table)
    (unit,) = system.units
    assert (unit.life, unit.life_shape) == ("weibull", 0.7)
    assert unit.mtbf == pytest.approx(stats.weibull_min(0.7, scale=480).mean())
    assert "pump 607.5" in notices["scale-to-mean"]


def test_the_scales_of_other_lives(read):
    system, _ = read("name,life,scale,shape,mttr\na,lognormal,500,0.8,1\nb,exponential,500,1,1")
    means = [stats.lognorm(0.8, scale=500).mean(), 500]
    assert [unit.mtbf for unit in system.units] == pytest.approx(means)


@pytest.mark.parametrize(
    ("row", "words"),
    [("500,500,0.5", "mean life of 1,000 hours"), (",500,", "only with a life_shape")],
)
def test_a_scale_that_gives_no_sure_mean_is_refused(read, refusal, row, words):
    assert words in refusal(read, f"name,mtbf,eta,beta,mttr\npump,{row},4")


def test_a_scale_that_the_user_calls_the_mean_gets_a_warning(read):
    table = "name,life,Eta (h),beta,mttr\npump,weibull,500,0.5,40"
    assert "=life_scale" in read(table, columns={"Eta (h)": "mtbf"})[1]["scale-as-mean"]
