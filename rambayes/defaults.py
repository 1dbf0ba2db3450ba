"""The defaults that an analysis and its command share.

They stand apart so that a command can show them in its help without importing the analysis.
"""

from typing import Final

CONFIDENCE: Final = 0.9
ASSURANCE: Final = 0.9
DRAWS: Final = 2000

DISTRIBUTION: Final = "weibull"

RULE: Final = "dempster"
FENCE: Final = 1.5

INPUT_DRAWS: Final = 200
COMPARED_DRAWS: Final = 500
SWEEP_REPLICATIONS: Final = 100
MTBF_GAINS: Final = (0.0, 0.2, 0.4, 0.6)
MTTR_CUTS: Final = (0.0, 0.2, 0.4, 0.6)
ALDT_CUTS: Final = (0.0, 0.3, 0.6)

SEARCH_TRIALS: Final = 40
FRONTIER_TRIALS: Final = 10
ROAD: Final = "probability"
STUDY_NAME: Final = "design"
