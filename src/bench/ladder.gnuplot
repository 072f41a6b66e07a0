# usage: gnuplot -c ladder.gnuplot CSV PNG
set terminal pngcairo size 900,500 font ",11"
set output ARG2
set datafile separator ","
set key outside right top reverse Left autotitle columnhead
set logscale x 2
set grid
set xlabel "n, for square matrices"
set ylabel "GFLOP/s on one thread"
stats ARG1 using 1 nooutput
set linetype 9 linecolor rgb "#808080"
set linetype 10 linecolor rgb "#804000"
set linetype STATS_columns - 1 linecolor rgb "#c00000"
plot for [i=2:STATS_columns] ARG1 using 1:i with linespoints \
    linewidth (i == STATS_columns ? 3 : 1.5) dashtype 1 + (i >= 3 && i <= 5) pointtype 7 pointsize 0.5
