"""Scripts that stand in for the commands of Slurm 23.02 or later, and run tasks on this machine.

As there, `squeue` prints `exit_code` as `status:signal`, and nothing while it is unset. It obeys
SQUEUE_PARTITION, and refuses any flag or field that has not been checked against the manual. Each
cluster has a queue of its own. With QUEUE_IS_HELD set, no task ever runs.
"""

import os

_SCRIPTS = {
    "sbatch": r"""
job=$((100 + $(ls "$state" | grep -c '\.sh$')))
if [ "$(grep -c '^#SBATCH --mem' "$1")" -gt 1 ]; then
    echo "sbatch: fatal: --mem, --mem-per-cpu, and --mem-per-gpu are mutually exclusive." >&2
    exit 1
fi
script=$state/$job.sh && cp "$1" "$script"
cluster=${SBATCH_CLUSTERS:-$(sed -n 's/^#SBATCH --clusters\{0,1\}=//p' "$1")}
state=$state${cluster:+/$cluster} && mkdir -p "$state"
last=$(sed -n 's/^#SBATCH --array=0-\([0-9]*\).*/\1/p' "$1")
for task in $(seq 0 "${last:-0}"); do
    id=$job${last:+_$task}
    echo RUNNING >"$state/$id.task"
    [ -n "$QUEUE_IS_HELD" ] && continue
    (
        export SLURM_JOB_ID=$job SLURM_NTASKS=1 SLURM_JOB_NUM_NODES=1 SLURM_PROCID=0
        [ -n "$last" ] && export SLURM_ARRAY_JOB_ID=$job SLURM_ARRAY_TASK_ID=$task
        sh "$script" && end="COMPLETED 0:0" || end="FAILED $?:0"
        echo "$end" >"$state/$id.end" && mv "$state/$id.end" "$state/$id.task"
    ) </dev/null >"$state/$id.log" 2>&1 &
done
echo "Submitted batch job $job${cluster:+ on cluster $cluster}"
""",
    "srun": r"""
while :; do
    case $1 in --output|--error) shift 2 ;; --*) shift ;; *) exec "$@" ;; esac
done
""",
    "squeue": r"""
known="--me --all --array --noheader --states=all --Format=JobArrayID:40,State:40,exit_code:40"
cluster=$(echo "$*" | sed -n 's/.* --clusters=//p')
[ -n "$cluster" ] && known="$known --clusters=$cluster" && echo "CLUSTER: $cluster"
[ "$*" = "$known" ] || { echo "unchecked arguments: $*" >>"$state/errors"; exit 0; }
[ -n "$SQUEUE_PARTITION" ] && exit 0
for file in "$state/$cluster"/*.task; do
    [ -e "$file" ] || continue
    read -r name exit_code <"$file"
    printf '%-40s%-40s%-40s\n' "$(basename "$file" .task)" "$name" "$exit_code"
done
""",
    "scancel": 'echo "$*" >>"$state/cancelled"',
    "sacct": 'echo "sacct needs accounting" >>"$state/errors"; exit 1',
}


def install(folder, monkeypatch):
    """Put the commands on the path. `folder` gets each batch script, `cancelled`, and `errors`."""
    (folder / "bin").mkdir(parents=True)
    for name, script in _SCRIPTS.items():
        (folder / "bin" / name).write_text(f"#!/bin/sh\nstate='{folder}'\n{script}\n")
        (folder / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(folder / "bin"), prepend=os.pathsep)
    return folder
