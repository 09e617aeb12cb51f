# uPlot draws the reports' plots. Debian has no package of it, so npm fetches it once for each build
# folder. This sets `uplot_assets` to its script, with its licence, and to its style sheet.
set(uplot_version 1.6.32)
set(uplot_sha256 4b8a8191e425658e3ea8c8c1314b0fc679c861ee3a1af2b20c7b16ba50b5133d)
set(uplot_folder ${PROJECT_BINARY_DIR}/uplot)
set(STRAY_UPLOT ${uplot_folder}/uplot-${uplot_version}.tgz CACHE FILEPATH
    "The archive that `npm pack uplot@${uplot_version}` writes, for a build without a network")

file(MAKE_DIRECTORY ${uplot_folder})
if(NOT EXISTS ${STRAY_UPLOT})
  execute_process(COMMAND npm pack uplot@${uplot_version} --prefer-offline --ignore-scripts --silent
                  WORKING_DIRECTORY ${uplot_folder} OUTPUT_QUIET)
endif()
if(NOT EXISTS ${STRAY_UPLOT})
  message(FATAL_ERROR "uPlot could not be fetched. Install npm, or run `npm pack uplot@${uplot_version}` "
                      "elsewhere and give its file as -DSTRAY_UPLOT=FILE.")
endif()
file(SHA256 ${STRAY_UPLOT} uplot_found)
if(NOT uplot_found STREQUAL uplot_sha256)
  message(FATAL_ERROR "${STRAY_UPLOT} is not uPlot ${uplot_version}. Delete it, and configure again.")
endif()

file(ARCHIVE_EXTRACT INPUT ${STRAY_UPLOT} DESTINATION ${uplot_folder})
file(READ ${uplot_folder}/package/LICENSE uplot_licence)
file(READ ${uplot_folder}/package/dist/uPlot.iife.min.js uplot_script)
file(CONFIGURE OUTPUT ${uplot_folder}/uplot.js CONTENT "/* uPlot. @uplot_licence@ */\n@uplot_script@" @ONLY)
set(uplot_assets ${uplot_folder}/uplot.js ${uplot_folder}/package/dist/uPlot.min.css)
