#!/bin/sh
# replace-compiler.sh NEW OLD ARGUMENT...: a compiler launcher that runs NEW instead of OLD.
compiler=$1
shift 2
exec "$compiler" "$@"
