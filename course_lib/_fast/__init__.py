"""The quick paths. Nobody needs them to understand a result.

Each does for many storms, rains or particles at once what a plain function does for one, names
that function, and is tested against it. The tricks of speed stand only here: tables in place of
powers, single precision, and SIMD (single instruction, multiple data), in which the processor does
one sum on several numbers. Each of those numbers has a "lane".

    storm_peaks     the peaks of many storms through a model, by one of these two:
      store_peaks   a single-valued store, whose step is read from `step_table`
      loop_peaks    a two-valued store, by a Rosenbrock scheme
    network_peaks   many storms through a river network, with `network_pools`
    many_rains      many rains through the kinematic wave
    members         a forecast filter's particles
    powers, octaves what stands in for `**`: short series, and tables

A small edit can stop the compiler from using SIMD, so run the benchmark after it.
"""
