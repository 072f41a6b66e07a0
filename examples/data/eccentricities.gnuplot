# Draws the orbits.csv of the study of the solar system.
set terminal pngcairo size 900,450
set output "eccentricities.png"
set datafile separator ","
set xlabel "thousands of years"
set ylabel "eccentricity"
set key outside
plot for [name in "Mercury Venus Earth Mars Jupiter Saturn"] "<grep ,".name.", orbits.csv" \
    using ($2 / 1000):7 with lines title name
