# Reads a disassembly for aarch64, and fails if a hot loop spills. A hot loop is an innermost one
# with much vector arithmetic and no call. It spills if it stores a vector register at a fixed place
# on the stack, and loads it from there again.
function number(hex,    k, value) {
    for (k = 1; k <= length(hex); k++)
        value = 16 * value + index("0123456789abcdef", substr(hex, k, 1)) - 1
    return value
}

function examine(first, last,    k, sums, spills, place, stored) {
    for (k = first; k <= last; k++) {
        if (op[k] == "bl" || op[k] == "blr" || (k < last && closes_loop[k]))
            return
        sums += op[k] ~ /^f(ml[as]|mul|add|sub|div|sqrt)$/ && operands[k] ~ /^v/
        if (op[k] ~ /^st[rp]$/ && operands[k] ~ /^q.*\[sp/)
            stored[substr(operands[k], index(operands[k], "["))] = 1
    }
    for (k = first; k <= last; k++)
        spills += op[k] ~ /^ld[rp]$/ && substr(operands[k], index(operands[k], "[")) in stored
    if (sums < 8)
        return
    loops[object]++
    if (spills > 0 && index(wanted, object)) {
        printf "%s: a loop of %s with %d vector operations reloads %d\n", object, name, sums, spills
        failed = 1
    }
}

BEGIN {
    wanted = "gemm_kernels_neon_8x6 fixed_point_vectors_double fixed_point_vectors_float gravity_tiles_double " \
        "gravity_tiles_float gravity_one_sided ordered_dense_kernels stats_moments"
}
/file format/ { object = $1; sub(/.*\//, "", object); sub(/\.c\.o:/, "", object) }
/^[0-9a-f]+ <.*>:$/ { name = $2; lines = 0; split("", line_at); split("", closes_loop) }
/^ *[0-9a-f]+:\t/ {
    split($0, part, "\t")
    address = number(substr($1, 1, length($1) - 1))
    line_at[address] = ++lines
    op[lines] = part[2]
    operands[lines] = part[3]
    if (part[2] ~ /^(b\.|cbn?z|tbn?z)/ && match(part[3], /[0-9a-f]+ </)) {
        target = number(substr(part[3], RSTART, RLENGTH - 2))
        if (target in line_at) {
            examine(line_at[target], lines)
            closes_loop[lines] = 1
        }
    }
}

END {
    for (k = split(wanted, objects, " "); k > 0; k--) {
        printf "%s: %d hot loops\n", objects[k], loops[objects[k]]
        failed = failed || loops[objects[k]] == 0
    }
    exit failed
}
