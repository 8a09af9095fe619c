#pragma once

#include "io/reading/requests.h"

#include <filesystem>
#include <functional>

// What the programs that read for isofront share; see io/reading/reading_program.h.
namespace isofront::reader {

/// Must respond once to each request. The folder is for temporary files.
using RequestHandler = std::function<void(const ReadRequest&, const std::filesystem::path&)>;

/// Sends the result of `work`, or its error.
void respond(const std::function<ReadAnswer()>& work);

/// The same, after it has shut off all that the libraries print.
void respond_quietly(const std::function<ReadAnswer()>& work);

/// Takes requests until isofront has no more, and then ends the process.
[[noreturn]] void serve(int argc, char** argv, const RequestHandler& handle);

}  // namespace isofront::reader
