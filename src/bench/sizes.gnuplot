# usage: gnuplot -c sizes.gnuplot CSV PNG
set terminal pngcairo size 900,500 font ",11"
set output ARG2
set datafile separator ","
set key outside right top reverse Left autotitle columnhead
set logscale xy
set grid
set xlabel "particles"
set ylabel "nanoseconds for each particle and step, on one thread"
set yrange [1:*]
plot for [i=3:6] ARG1 using (column(i < 5 ? 1 : 2)):i with linespoints pointtype 7 pointsize 0.6 linewidth 2 \
    linecolor rgb (i < 5 ? "#c00000" : "#2060c0") dashtype 2 - i % 2
