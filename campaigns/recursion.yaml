# Deep recursion, which leans on the return-address stack.
model: arrays
program: recursion.elf
machine:
  preset: hardy
faults:
  pfail: 1e-3
  maps: 1000
