# Adds the web page's files to `target`: those of client/web, and plotly.js from its Python package.
function(heminode_embed_web_files target)
  find_program(GZIP gzip REQUIRED)
  find_file(HEMINODE_PLOTLY_JS plotly.js PATHS /usr/share/python3-plotly NO_DEFAULT_PATH
    DOC "The bundle of plotly.js, of version 2.6 or later")
  if(NOT HEMINODE_PLOTLY_JS)
    execute_process(COMMAND python3 -c "import plotly; print(plotly.__path__[0], end='')"
      OUTPUT_VARIABLE package ERROR_QUIET)
    find_file(HEMINODE_PLOTLY_JS plotly.min.js PATHS ${package}/package_data NO_DEFAULT_PATH)
  endif()
  if(NOT HEMINODE_PLOTLY_JS)
    message(FATAL_ERROR "The web page needs plotly.js. Install the package python3-plotly, or run "
      "`pip install plotly`, or name the file with -DHEMINODE_PLOTLY_JS=PATH.")
  endif()

  set(folder ${PROJECT_SOURCE_DIR}/client/web)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS
    ${folder}/*.html ${folder}/*.css ${folder}/*.js ${folder}/*.svg)
  set(script ${PROJECT_SOURCE_DIR}/cmake/EmbedFiles.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/embedded/files.cc)
  add_custom_command(OUTPUT ${output} DEPENDS ${files} ${HEMINODE_PLOTLY_JS} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${folder} "-DFILES=${files}" -DPLOTLY=${HEMINODE_PLOTLY_JS}
      -DGZIP=${GZIP} -DOUTPUT=${output} -P ${script})
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
