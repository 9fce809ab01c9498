# Sets `result` to a minified copy of `bundle`, or to `bundle` if it is minified or esbuild is absent.
# Debian's bundle is over twice the size that it needs to be, which delays a page's first plot.
function(heminode_minify bundle result)
  set(${result} ${bundle} PARENT_SCOPE)
  find_program(ESBUILD esbuild)
  if(NOT ESBUILD OR bundle MATCHES "\\.min\\.js$")
    return()
  endif()
  # esbuild drops comments, but the first one has the copyright notice.
  file(STRINGS ${bundle} notice LIMIT_COUNT 8 REGEX "^\\* " LIMIT_INPUT 300)
  list(JOIN notice " " notice)
  set(minified ${CMAKE_CURRENT_BINARY_DIR}/plotly.min.js)
  # The banner makes Chromium compile the script on another thread while it arrives.
  add_custom_command(OUTPUT ${minified} DEPENDS ${bundle} VERBATIM
    COMMAND ${ESBUILD} ${bundle} --minify --legal-comments=inline "--footer:js=/*${notice} */"
      "--banner:js=//# allFunctionsCalledOnLoad" --log-level=error --outfile=${minified})
  set(${result} ${minified} PARENT_SCOPE)
endfunction()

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
  heminode_minify(${HEMINODE_PLOTLY_JS} plotly)

  set(folder ${PROJECT_SOURCE_DIR}/client/web)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS
    ${folder}/*.html ${folder}/*.css ${folder}/*.js ${folder}/*.svg)
  set(script ${PROJECT_SOURCE_DIR}/cmake/EmbedFiles.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/embedded/files.cc)
  add_custom_command(OUTPUT ${output} DEPENDS ${files} ${plotly} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${folder} "-DFILES=${files}" -DPLOTLY=${plotly}
      -DGZIP=${GZIP} -DOUTPUT=${output} -P ${script})
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
