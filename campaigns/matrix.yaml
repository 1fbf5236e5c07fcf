# A blocked matrix product. To load the L1 caches too, set faults.arrays.
model: arrays
program: matrix.elf
machine:
  preset: hardy
faults:
  pfail: 1e-3
  maps: 1000
