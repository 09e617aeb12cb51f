stray_library(stray_peec . stray_reduction external::fftw)
stray_sublayer(stray_peec operators stray_problem stray_linalg)
stray_sublayer(stray_peec kernels stray_peec_operators)
stray_sublayer(stray_peec elements/segments stray_peec_kernels stray_driver)
stray_sublayer(stray_peec elements/sections stray_peec_segments)
stray_sublayer(stray_peec sweep stray_peec_sections stray_reduction)
stray_sublayer(stray_peec charges stray_peec_sweep)
stray_sublayer(stray_peec bars stray_peec_charges)
stray_sublayer(stray_peec panels stray_peec_kernels)
stray_sublayer(stray_peec operators/fft stray_peec_panels external::fftw)
stray_sublayer(stray_peec structure stray_peec_segments)
stray_sublayer(stray_peec elements/triangles stray_problem external::cgal)
stray_sublayer(stray_peec elements/sheets stray_peec_fft stray_peec_structure
               stray_peec_triangles stray_peec_sweep)
stray_sublayer(stray_peec sensitivity stray_peec_sheets)
stray_sublayer(stray_peec probe stray_peec_panels stray_peec_segments stray_peec_charges)
stray_sublayer(stray_peec layers stray_peec_sensitivity stray_peec_bars stray_peec_probe)
# CGAL's interval arithmetic sets the rounding, and its exact fallback then needs no GMP.
target_compile_options(stray_peec_triangles PRIVATE -frounding-math)
target_compile_definitions(stray_peec_triangles PRIVATE CGAL_DISABLE_GMP=1)
# Without these, a square root or a branch keeps a loop from being vectorised.
foreach(target IN ITEMS stray_peec_kernels stray_peec_panels stray_peec_fft stray_peec_sensitivity
                        stray_peec_probe)
  target_compile_options(${target} PRIVATE -fno-math-errno -fno-trapping-math
                         $<$<CXX_COMPILER_ID:GNU>:-ffp-contract=fast>)
endforeach()
