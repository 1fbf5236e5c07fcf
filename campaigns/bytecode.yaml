# A bytecode interpreter, which leans on the indirect-jump predictor.
model: arrays
program: bytecode.elf
machine:
  preset: hardy
faults:
  pfail: 1e-3
  maps: 1000
