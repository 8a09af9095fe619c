#pragma once

#include <isofront/base/errors.h>
#include <isofront/base/types.h>

#include <string>

// Kinds of InputError, by which the program finds the parameter to name.
namespace isofront {

/// Thrown for a mesh that would not fit in memory, or be finer than its coordinates can resolve.
class ResolutionError : public InputError {
 public:
  using InputError::InputError;
};

/// Thrown for an initial function that does not change sign in the mesh.
class NoFrontError : public InputError {
 public:
  using InputError::InputError;
};

/// Thrown for an option that does not suit the motion.
class OptionError : public InputError {
 public:
  OptionError(const char* option, const std::string& cause) : InputError(cause), option_(option) {}

  /// Its name in a parameter file.
  const char* option() const { return option_; }

 private:
  const char* option_;
};

/// Thrown for a source or a path end that is not on the mesh.
class PlaceError : public InputError {
 public:
  PlaceError(bool is_source, const std::string& cause) : InputError(cause), is_source_(is_source) {}
  bool is_source() const { return is_source_; }

 private:
  bool is_source_;
};

/// Thrown for a region, or a function of an overlay, that the mesh shows nowhere.
class MissingPhaseError : public InputError {
 public:
  MissingPhaseError(Index number, const std::string& cause) : InputError(cause), number_(number) {}

  Index number() const { return number_; }

 private:
  Index number_;
};

}  // namespace isofront
