# Pointer chasing over 2 MiB: disabled blocks of the L2 cache cost it dearly.
model: arrays
program: chase.elf
machine:
  preset: hardy
faults:
  pfail: 1e-3
  maps: 1000
