# A script that writes OUTPUT, the definition of EmbeddedFiles in server/web/files.h. The assembler
# includes each file, which is much faster than compiling it as an array.
get_filename_component(work ${OUTPUT} DIRECTORY)
file(MAKE_DIRECTORY ${work})
set(arrays "")
set(rows "")
set(count 0)

# Defines an array with the file's bytes, and sets `view` to an expression for them.
macro(include_bytes name file view)
  file(SIZE ${file} size)
  string(APPEND arrays
    "asm(R\"(.pushsection .rodata\n${name}: .incbin \"${file}\"\n.popsection)\");\n"
    "extern \"C\" [[gnu::visibility(\"hidden\")]] const char ${name}[];\n")
  set(${view} "{${name}, ${name} + ${size}}")
endmacro()

macro(embed file path)
  math(EXPR count "${count} + 1")
  file(SHA256 ${file} hash)
  string(SUBSTRING ${hash} 0 32 hash)
  if(NOT EXISTS ${work}/${hash}.gz)
    execute_process(COMMAND ${GZIP} -n INPUT_FILE ${file} OUTPUT_FILE ${work}/draft
      COMMAND_ERROR_IS_FATAL ANY)
    file(RENAME ${work}/draft ${work}/${hash}.gz)
  endif()
  include_bytes(heminode_file_${count} ${file} content)
  include_bytes(heminode_gzipped_${count} ${work}/${hash}.gz gzipped)
  string(APPEND rows "      {\"/${path}\", \"${hash}\", ${content}, ${gzipped}},\n")
endmacro()

foreach(source ${FILES})
  file(RELATIVE_PATH relative ${FOLDER} ${source})
  embed(${source} ${relative})
endforeach()
embed(${PLOTLY} vendor/plotly.min.js)

file(WRITE ${OUTPUT} "#include \"server/web/files.h\"

${arrays}
namespace heminode::server::web {

std::span<const EmbeddedFile> EmbeddedFiles() {
  static const EmbeddedFile files[] = {
${rows}  };
  return files;
}

}  // namespace heminode::server::web
")
