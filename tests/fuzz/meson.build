# Each is NAME.c, with the dependencies that it needs. To run one:
#   CC=clang meson setup build-fuzz -Dfuzz=true -Db_sanitize=address,undefined -Db_lundef=false
#   ninja -C build-fuzz tests/fuzz/fuzz_campaign
#   build-fuzz/tests/fuzz/fuzz_campaign -max_total_time=30 -dict=tests/fuzz/campaign.dict
fuzz_targets = {
  'campaign': [campaign],
  'elf': [models],
  'message': [common],
  'npy': [models],
  'tflite': [models],
}
foreach name, dependencies : fuzz_targets
  if get_option('fuzz')
    executable('fuzz_' + name, name + '.c', dependencies: dependencies,
      link_args: '-fsanitize=fuzzer')
  else
    # Compiled all the same, so that it keeps up with the code and clang-tidy finds its flags.
    static_library('fuzz_' + name, name + '.c', dependencies: dependencies)
  endif
endforeach
