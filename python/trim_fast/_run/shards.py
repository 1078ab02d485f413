"""Checks that the shards of a run are all there, whole, and of one run."""

from collections.abc import Sequence
from pathlib import Path

from trim_fast._base.errors import InputError
from trim_fast._base.runtime import __version__
from trim_fast._results.folder import PLAN, RECORD, Folder
from trim_fast._run.plan import Plan
from trim_fast._run.workspace import Workspace, differences
from trim_fast._study import Study


def _shards(indices: Sequence[int], count: int) -> str:
    more = f" and {len(indices) - 20:,} more" if len(indices) > 20 else ""
    return (
        f"shard{'s' * (len(indices) > 1)} " + ", ".join(f"{i}/{count}" for i in indices[:20]) + more
    )


def done_marker(folder: Folder, index: int) -> Path:
    return folder.work / f"shard-{index}.done"


def gather_shards(folders: Sequence[Folder]) -> tuple[Plan, list[Workspace]]:
    """The plan that the shards share, and the workspace that holds each of its chunks."""
    study, owners = _study_and_owners(folders)
    plan, count = Plan.of(study), len(owners)
    workspaces = [owners[number % count] for number in range(len(plan))]
    damaged = {n % count + 1 for n, space in enumerate(workspaces) if space.chunk(plan, n) is None}
    if damaged:
        raise InputError(
            f"Damaged chunks in {_shards(sorted(damaged), count)}. Repeat the command of each: "
            "it recomputes only those chunks."
        )
    return plan, workspaces


def _study_and_owners(folders: Sequence[Folder]) -> tuple[Study, list[Workspace]]:
    workspaces = [Workspace(folder) for folder in folders]
    plans = []
    for workspace in workspaces:
        plan = workspace.read_plan()
        if plan is None and (path := workspace.folder.work / PLAN).exists():
            raise InputError(f"{path} is damaged. Repeat the command of any shard in that folder.")
        if plan is None or not plan["identity"].get("shards"):
            folder = workspace.folder.path
            state = "holds no shards" if folder.is_dir() else "is not a folder"
            if (folder / RECORD).exists():
                state += ", but a finished result, so they may be merged already"
            raise InputError(f"{folder} {state}. Give the folders of runs with --shard.")
        plans.append(plan)
        if plan["identity"] != plans[0]["identity"]:
            raise InputError(
                f"The shards in {workspace.folder.path} belong to another run than those in "
                f"{folders[0].path}: {differences(plan['identity'], plans[0]['identity'])}. "
                "Repeat them with the same inputs and options."
            )
    identity = plans[0]["identity"]
    if identity["version"] != __version__:
        raise InputError(
            f"The shards come from trim_fast {identity['version']}. Merge them with it."
        )

    count = identity["shards"]
    finished = {
        marker.name: workspace
        for workspace in workspaces
        for marker in workspace.folder.work.glob("*.done")
    }
    names = {index: done_marker(folders[0], index).name for index in range(1, count + 1)}
    owners = {index: finished[name] for index, name in names.items() if name in finished}
    if missing := [index for index in range(1, count + 1) if index not in owners]:
        raise InputError(
            f"Missing or unfinished: {_shards(missing, count)}. Finish each, or add its folder."
        )
    for workspace, plan in zip(workspaces, plans, strict=True):
        study = workspace.read_study(plan)
        if study is not None and {**study.identity, "shards": count} == identity:
            return study, [owners[index] for index in range(1, count + 1)]
    raise InputError(
        f"The data saved in {folders[0].work} is damaged. Repeat any one shard's command."
    )
