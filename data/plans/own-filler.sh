#!/bin/sh
# Usage: own-filler.sh IMAGE MASK DEPTH OUTPUT
# Put your program here. Until then a filler of moslab stands in for it, found in $PATH.
exec moslab inpaint "$1" "$2" --depth "$3" --fill shen -o "$4"
