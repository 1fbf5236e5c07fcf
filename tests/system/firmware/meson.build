# One guest, built in the ways in which people build theirs: an ISA, an ABI and flags for each.
virt = [
  '-Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x200000',
  '-Wl,--defsym=__ram=0x80200000,--defsym=__ram_size=0x10000',
]
semihost = '--oslib=semihost'
board = files('board.c')
builds = {
  'default': ['rv32imac', 'ilp32', [semihost, '-O0']],
  'default-stripped': ['rv32imafc', 'ilp32f', [semihost, '-Os', '-s']],
  'hosted-stripped': ['rv32e', 'ilp32e', [semihost, '--crt0=hosted', '-O2', '-s', virt]],
  'semihost': ['rv32imafdc', 'ilp32d', [semihost, '--crt0=semihost', '-O2', virt]],
  'file': ['rv32im', 'ilp32', [semihost, '--crt0=semihost', '-Os', '-DREADS_FILE', virt]],
  'virt': ['rv32imac', 'ilp32', [board, '-DON_VIRT', '--crt0=hosted', '-O2', '-s', virt]],
  'spike': ['rv32im', 'ilp32', [board, '-DON_SPIKE', '--crt0=hosted', '-O2', virt]],
  'linux': ['rv32imac', 'ilp32', [board, '-nostartfiles', '-Os', '-s', '-T', files('linux.ld')]],
}
firmware = []
foreach name, build : builds
  firmware += custom_target(
    name + '.elf',
    input: 'sums.c',
    output: name + '.elf',
    depend_files: [board, 'linux.ld'],
    command: [
      cross_compiler, '--specs=picolibc.specs', '-DPICOLIBC_INTEGER_PRINTF_SCANF', '-Wall',
      '-march=' + build[0], '-mabi=' + build[1], build[2], '-o', '@OUTPUT@', '@INPUT@',
    ],
  )
endforeach
