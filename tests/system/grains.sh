#!/usr/bin/env bash
# The command with grains, and with a dissipative fluid.
# usage: grains.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

# usage: height_of FRAMES; that of the last frame
height_of() {
    tail -n 300 "$1" | awk '$3 > top { top = $3 } END { print int(top) }'
}

heap=("$hpcsim" particles --model heap -n 300 --every 1e6)
"${heap[@]}" --steps 30000 -o heap.xyz >said
"${heap[@]}" --steps 30000 -o flat.xyz --contact hooke,1e4,3e3,100,30,0 --wall 0,0,0,1 >said
(($(height_of heap.xyz) > $(height_of flat.xyz) + 2 && $(height_of heap.xyz) < 20))
"${heap[@]}" --steps 9999 --checkpoint half.ckpt >said
"$hpcsim" particles --resume half.ckpt --steps 30000 --every 1e6 -o resumed.xyz >said
cmp <(tail -n 300 heap.xyz) <(tail -n 300 resumed.xyz)

# A ball rests on a plane where its spring bears its weight.
printf 'x,y,z,radius,mass\n0,0,1,1,2\n' >ball.csv
ball=("$hpcsim" particles -i ball.csv --contact 'hooke,100,0,10,0,0' --wall '0,0,0,0,0,1' --weight '0,0,-5')
"${ball[@]}" --dt 0.01 --steps 1000 -o ball.xyz >said 2>errors
tail -n 1 ball.xyz | awk '{ exit ($4 - 0.9) ^ 2 > 1e-20 }'
fails 1 'too long for the stiffness' "${ball[@]}" --dt 1
fails 1 'needs --dt' "${ball[@]}"
fails 2 'needs --contact' "$hpcsim" particles --wall 0,0,0,1

"$hpcsim" particles --model dpd -n 864 --temperature 2 --dt 0.01 --steps 600 --every 600 --log fluid.csv >said
awk -F, 'END { exit ($6 - 2) ^ 2 > 0.04 }' fluid.csv
says 'Steps = 0 to 5' "$hpcsim" particles --model melt -n 256 --temperature 1 --thermostat pair --thermostat-cutoff 1.5 --boundaries ppo --steps 5
