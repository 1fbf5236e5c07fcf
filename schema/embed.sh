#!/bin/sh
# Prints the migrations that it is given as a C array of strings.
set -eu
echo '#include "schema/migrations.h"'
echo 'const char *const migrations[] = {'
for file; do
    sed -e 's/[\\"?]/\\&/g' -e 's/.*/"&\\n"/' "$file"
    echo ','
done
echo '};'
echo "const int migration_count = $#;"
