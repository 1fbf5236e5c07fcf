#!/bin/sh
# Usage: sbatch campaign.sbatch CAMPAIGN.yaml [OPTION]...
# If the job is cancelled or runs out of time, submit it again: the campaign continues.
#SBATCH --job-name=upset
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=4:00:00
#SBATCH --no-kill

# One task a node starts a worker on each of its cores.
exec upset run "$@" --listen '*' --launch 'srun --no-kill --kill-on-bad-exit=0 --wait=0'
