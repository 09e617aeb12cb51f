stray_library(stray_surface . stray_fem stray_peec)
stray_sublayer(stray_surface integrals stray_peec_panels)
stray_sublayer(stray_surface shell stray_fem_domain stray_surface_integrals)
stray_sublayer(stray_surface currents stray_surface_shell stray_reduction)
stray_sublayer(stray_surface charges stray_surface_shell stray_peec_charges)
# Without these, a square root keeps a loop from being vectorised.
target_compile_options(stray_surface_integrals PRIVATE -fno-math-errno -fno-trapping-math
                       $<$<CXX_COMPILER_ID:GNU>:-ffp-contract=fast>)
