"""Real-time flood forecasts, from nothing but what is known at the time of issue.

`Forecaster` takes one reading at a time, `replay` feeds it a past record, and `score` and
`score_alarms` say how good the forecasts were. This is for study, and no approved warning system.

To read the code, follow one reading:

    _forecaster   the round of one step      _screen      is the reading to be believed?
    _rain         losses, lag, future rain   _open_loop   the model alone, and slide
    _members      the state, and its model   _outlook     the band, stages and chances
    _kalman       the extended filter        _particles   the particle filter
    _corrected    learning from past errors  _band        widening a band that is wrong
"""

from course_lib.forecast._alarms import Alarms, score_alarms
from course_lib.forecast._forecaster import Forecaster
from course_lib.forecast._members import Noise
from course_lib.forecast._replay import replay
from course_lib.forecast._scores import Skill, score

__all__ = ["Alarms", "Forecaster", "Noise", "Skill", "replay", "score", "score_alarms"]
