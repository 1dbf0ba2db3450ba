"""The stored forms of results: results.json, posteriors as netCDF, and designs as system files."""

from __future__ import annotations

import hashlib
import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from rambayes import limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers import toml
from rambayes.readers.ledger import read_bytes
from rambayes.report.document import Document
from rambayes.report.kinds import result_type
from rambayes.results import Notice, Result, with_notices
from rambayes.study.step import Finished

if TYPE_CHECKING:
    from rambayes.sampling.trace import Trace
    from rambayes.system.description import System

FORMAT = 1
RESULTS = "results.json"
POSTERIOR, SYSTEM, PARTS = "{}.nc", "{}-system.toml", "{}-parts.xlsx"


def side_files(name: str, result: Result) -> dict[str, bytes]:
    """The files that hold what a result's JSON leaves out."""
    files = {}
    if (trace := getattr(result, "trace", None)) is not None and hasattr(trace, "posterior"):
        files[POSTERIOR.format(name)] = _netcdf(trace)
    if result.kind in ("optimize", "update") and (system := getattr(result, "system", None)):
        files[SYSTEM.format(name)] = system_toml(system).encode()
        if result.kind == "update":
            from rambayes.study.system_workbook import system_workbook

            files[PARTS.format(name)] = system_workbook(system)
    return files


def _netcdf(trace: Trace) -> bytes:
    import xarray as xr

    groups = trace.groups()
    tree = xr.DataTree.from_dict(groups)
    tree.attrs["rambayes_format"] = FORMAT
    content = io.BytesIO()
    tree.to_netcdf(content, engine="h5netcdf")
    return content.getvalue()


def system_toml(system: System) -> str:
    """A system as one file, with its units in it."""
    import tomli_w

    keys = system.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    return tomli_w.dumps({"format": toml.FORMAT, **keys})


def results_json(
    document: Document, finished: Mapping[str, Finished], files: Mapping[str, Mapping[str, str]]
) -> bytes:
    """Every result at full precision, and what it takes to get it again."""
    sections = {
        name: {
            "kind": step.result.kind,
            "title": document.sections[name].title,
            "result": json.loads(step.result.model_dump_json()),
            "input_notices": [notice.model_dump() for notice in step.notices],
            "published": [json.loads(row.model_dump_json()) for row in step.published],
            "files": files[name],
        }
        for name, step in finished.items()
    }
    header = {
        key: getattr(document, key) for key in ("title", "created", "versions", "inputs", "seeds")
    }
    return json.dumps(
        {"format": FORMAT, **header, "sections": sections}, indent=1, allow_nan=False
    ).encode()


def load_results(folder: str | os.PathLike[str]) -> dict[str, Result]:
    """The results that were saved in a folder, by section, with their posteriors and designs."""
    return {name: result for name, (result, _) in _load(folder).items()}


def load_as_inputs(folder: str | os.PathLike[str]) -> dict[str, Result]:
    """The same, each with the reader's notices, which format 1 kept only beside it."""
    return {name: with_notices(*section) for name, section in _load(folder).items()}


def _load(folder: str | os.PathLike[str]) -> dict[str, tuple[Result, list[Notice]]]:
    path = Path(folder) if Path(folder).suffix == ".json" else Path(folder) / RESULTS
    content = read_bytes(path, limits.UNPACKED_BYTES)
    try:
        saved = json.loads(content)
        toml.check_format(str(path), saved["format"], FORMAT)
        return {
            name: (_result(path.parent, section), [Notice(**n) for n in section["input_notices"]])
            for name, section in saved["sections"].items()
        }
    except InputError:
        raise
    except (
        ValueError,
        ValidationError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            say(
                "{path} is damaged, or was not written by rambayes ({cause}).",
                path=path,
                cause=cause,
            )
        ) from None


def _result(folder: Path, section: Mapping[str, Any]) -> Result:
    result = result_type(section["kind"]).model_validate(section["result"])
    for name, digest in section["files"].items():
        path = folder / Path(name).name
        if name.endswith(".nc"):
            content = read_bytes(path, limits.UNPACKED_BYTES)
            if hashlib.sha256(content).hexdigest() != digest:
                raise InputError(
                    say(
                        "{path} is not the posterior that {results} was saved with.",
                        path=path,
                        results=RESULTS,
                    )
                )
            result = result.model_copy(update={"trace": _trace(content)})
        elif name.endswith(".toml"):
            from rambayes.readers.simulation.systems import read_system

            result = result.model_copy(update={"system": read_system(path)})
    return result


def _trace(content: bytes) -> Trace:
    import xarray as xr

    from rambayes.sampling.trace import Trace

    with xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as tree:
        return Trace.of({name: group.to_dataset().load() for name, group in tree.children.items()})
