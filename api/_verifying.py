"""The independent check of certificates."""

from __future__ import annotations

import os

from ._targets import Targets, several
from .checker import naive as checker
from .instances.model.result import Result
from .instances.theory.verdicts import Verification


def verify(targets: Targets, *, no_limit: bool = False) -> list[Verification]:
    """Check certificate files or results with the checker, which shares no code with the simulators."""
    limit, found = float("inf") if no_limit else checker.WORK_LIMIT, []
    for target in several(targets):
        if isinstance(target, Result | dict):
            certificate = target.to_dict() if isinstance(target, Result) else target
            found.append(Verification(str(certificate.get("id", "")), *checker.judge(certificate, limit)))
        else:
            found += [Verification(str(target), *said) for said in checker.check_file(os.fspath(target), limit)]
    return found
