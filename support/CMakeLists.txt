stray_header_library(stray_support_headers)
stray_library(stray_support src stray_support_headers fmt::fmt)
target_link_libraries(stray_support PRIVATE ICU::i18n ICU::uc)

# Eigen as each target uses it. Large products go to OpenBLAS, which also owns the threads, and
# decompositions go to LAPACK.
stray_library(stray_eigen dense Eigen3::Eigen external::openblas)
target_link_libraries(stray_eigen PRIVATE stray_support_headers external::lapacke OpenMP::OpenMP_CXX)
target_compile_definitions(stray_eigen PUBLIC EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)
