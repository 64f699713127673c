#!/bin/sh
# Lends four jobs of eight cores each to the fleet "default", for up to twelve hours:
#
#   export MAPCORE_BROKER=amqps://mapcore@mq.example.org MAPCORE_BROKER_PASSWORD=...
#   sbatch examples/slurm-consumers.sh
#   mapcore run --fleet default --wait 2h --python scan.py:xsec --range 80:100:0.5
#   mapcore fleet stop    # ends the jobs that run; scancel those still queued
#
# Five minutes before its time is up, a consumer gets SIGTERM and starts no more points.

#SBATCH --job-name=mapcore
#SBATCH --array=1-4
#SBATCH --cpus-per-task=8
#SBATCH --time=12:00:00
#SBATCH --signal=B:TERM@300

exec mapcore consumer --fleet default -j "${SLURM_CPUS_PER_TASK:?submit this script with sbatch}"
