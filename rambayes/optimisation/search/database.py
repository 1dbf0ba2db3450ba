"""Optuna's database storage, made to outlast a restart and to tell live workers from dead ones."""

import functools
import itertools
import logging
import re
import time
from collections.abc import Callable
from typing import Any

from optuna.exceptions import StorageInternalError
from optuna.storages import BaseStorage, RDBStorage
from sqlalchemy import event, text
from sqlalchemy.exc import (
    DBAPIError,
    IntegrityError,
    OperationalError,
    ProgrammingError,
    SQLAlchemyError,
)

from rambayes.language import say

HEARTBEAT_SECONDS = 2
GRACE_SECONDS = 10
PATIENCE_SECONDS = 300
"""How long a worker waits for a server that it has lost."""

ERRORS = (SQLAlchemyError, StorageInternalError)

_SECONDS_BETWEEN_TRIES = 0.5
_TRIES_TO_MAKE_TABLES = 5
_WITHOUT_HEARTBEAT = text(
    "SELECT trial_id FROM trials WHERE study_id = :study AND state = 'RUNNING' "
    "AND trial_id NOT IN (SELECT trial_id FROM trial_heartbeats)"
)

_log = logging.getLogger(__name__)


def root_cause(error: BaseException) -> BaseException:
    """The driver's own error, which SQLAlchemy wraps once and Optuna wraps again."""
    if isinstance(error, DBAPIError) and error.orig:
        return error.orig
    return root_cause(error.__cause__) if error.__cause__ else error


def _lost_the_server(error: BaseException | None) -> bool:
    """Whether a connection broke or could not be made, as against a statement being refused."""
    if isinstance(error, DBAPIError):
        while_connecting = isinstance(error, OperationalError) and error.statement is None
        return error.connection_invalidated or while_connecting
    return error is not None and _lost_the_server(error.__cause__ or error.__context__)


def _patient(method: Callable[..., Any]) -> Callable[..., Any]:
    """The method, tried again for as long as the server may only be restarting."""

    @functools.wraps(method)
    def again(*arguments: Any, **options: Any) -> Any:
        deadline = time.monotonic() + PATIENCE_SECONDS
        for tries in itertools.count():
            try:
                return method(*arguments, **options)
            except ERRORS as error:
                if not _lost_the_server(error) or time.monotonic() > deadline:
                    raise
            if tries == 0:
                _log.info(
                    say(
                        "the database does not answer; waiting up to {seconds} s",
                        seconds=PATIENCE_SECONDS,
                    )
                )
            time.sleep(_SECONDS_BETWEEN_TRIES)

    return again


class Database(RDBStorage):
    """A shared storage, in which a trial whose worker falls silent is marked as failed."""

    def __init__(self, url: str) -> None:
        url = re.sub("^postgres(ql)?://", "postgresql+psycopg://", url)
        super().__init__(
            url.replace("{", "{{").replace("}", "}}"),  # Optuna passes it through str.format
            engine_kwargs={"pool_pre_ping": True},
            heartbeat_interval=HEARTBEAT_SECONDS,
            grace_period=GRACE_SECONDS,
        )
        if self.engine.dialect.name == "postgresql":
            event.listen(self.engine, "connect", _keep_universal_time)
            self.engine.dispose()

    def record_heartbeat(self, trial_id: int) -> None:
        """A missed beat is no error. The trial's own next call waits for the server, or reports."""
        try:
            super().record_heartbeat(trial_id)
        except ERRORS:
            _log.debug("a heartbeat was missed")

    def _get_stale_trial_ids(self, study_id: int) -> list[int]:
        """Optuna passes over a trial with no heartbeat, so give it a first one to go stale."""
        with self.engine.connect() as connection:
            silent = connection.execute(_WITHOUT_HEARTBEAT, {"study": study_id}).scalars().all()
        for trial_id in silent:
            self.record_heartbeat(trial_id)
        return super()._get_stale_trial_ids(study_id)


_CALLED_BY_OPTUNA = (
    *(name for name in vars(BaseStorage) if not name.startswith("_")),
    "_create_new_trial",
    "_get_best_trial_id",
    "_get_stale_trial_ids",
    "_get_trials",
    "_set_trial_param",
)
for _name in filter(lambda name: hasattr(Database, name), _CALLED_BY_OPTUNA):
    setattr(Database, _name, _patient(getattr(Database, _name)))


def _keep_universal_time(connection: Any, _: object) -> None:
    """Optuna stores heartbeats with no time zone, so all workers must write them in the same."""
    connection.cursor().execute("SET TIME ZONE 'UTC'")
    connection.commit()


def connect(url: str) -> Database:
    """Open a database. Workers that start together race to make its tables."""
    for _ in range(_TRIES_TO_MAKE_TABLES - 1):
        try:
            return Database(url)
        except (IntegrityError, ProgrammingError):
            time.sleep(1)
    return Database(url)
