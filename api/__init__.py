"""culm searches for, replays and certifies worst cases of bamboo garden trimming strategies.

The names in `__all__` are the public API. Submodules are internal, and may change in any release.
"""

from ._checking import check
from ._constructing import construct_garden
from ._explaining import explain
from ._optimising import optimum
from ._playing import Step, replay, simulate, trace
from ._proving import prove_bound
from ._searching import list_jobs, run_campaign, run_search, shrink
from ._showing import plot, plot_curve, plot_progress, plot_sizes, report
from ._storing import export, import_results, list_results
from ._sweeping import sweep
from ._verifying import verify
from .instances.errors import CulmError, InputError, MismatchError, StorageError
from .instances.model.garden import Garden
from .instances.model.result import Result
from .instances.version import VERSION as __version__

__all__ = [
    "CulmError",
    "Garden",
    "InputError",
    "MismatchError",
    "Result",
    "Step",
    "StorageError",
    "__version__",
    "check",
    "construct_garden",
    "explain",
    "export",
    "import_results",
    "list_jobs",
    "list_results",
    "optimum",
    "plot",
    "plot_curve",
    "plot_progress",
    "plot_sizes",
    "prove_bound",
    "replay",
    "report",
    "run_campaign",
    "run_search",
    "shrink",
    "simulate",
    "sweep",
    "trace",
    "verify",
]
