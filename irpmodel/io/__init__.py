"""Read and write instances and plans."""

from pathlib import Path
from typing import Any

from irpmodel.errors import InputError, quote
from irpmodel.instance import Instance
from irpmodel.io.files import PathLike, decode, naming, read_bytes, write_atomically
from irpmodel.io.instance_json import instance_from_json, instance_to_json
from irpmodel.io.json_text import dump, parse_object
from irpmodel.io.plan_json import plan_from_json, plan_to_json, result_to_json
from irpmodel.io.vrplib_instance import instance_from_vrplib
from irpmodel.io.vrplib_solution import plan_from_sol, sol_text
from irpmodel.plan import Plan
from irpmodel.result import Result


def read(path: PathLike, *, rounding: str = "nearest", **settings: Any) -> Instance:
    """Read an instance. Keywords such as `capacity=26` override the file's settings."""
    with naming(path):
        text = decode(read_bytes(path))
        if Path(path).suffix.lower() == ".vrp":
            return instance_from_vrplib(text, rounding, settings)
        return instance_from_json(parse_object(text), settings)


def read_plan(path: PathLike, instance: Instance | None = None) -> Plan:
    """Read a plan. It is not checked against any instance: `evaluate` does that."""
    with naming(path):
        text = decode(read_bytes(path))
        if Path(path).suffix.lower() != ".sol":
            return plan_from_json(parse_object(text))
        if instance is None:
            raise InputError("a .sol file numbers its stops; give the instance too")
        return plan_from_sol(text, instance)


def write(thing: Instance | Plan | Result, path: PathLike) -> None:
    """Write an instance, a plan or a result. The file is replaced whole or not at all."""
    if isinstance(thing, Result) and Path(path).suffix.lower() == ".sol":
        write_atomically(path, sol_text(thing.instance, thing.evaluation))
        return
    if isinstance(thing, Instance):
        data = instance_to_json(thing)
    elif isinstance(thing, Plan):
        data = plan_to_json(thing)
    elif isinstance(thing, Result):
        data = result_to_json(thing)
    else:
        raise InputError(f"cannot write {quote(thing)}; give an Instance, a Plan or a Result first")
    write_atomically(path, dump(data))
