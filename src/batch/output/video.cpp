#include "batch/output/video.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <limits>
#include <vector>

#include "base/text.h"
#include "batch/output/pattern.h"
#include "image/encode.h"

namespace diorama {
namespace {

constexpr std::array<std::string_view, 5> kExtensions{".mp4", ".webm", ".gif", ".webp", ".apng"};

// Browsers need 4:2:0, which needs even sides, so an odd side gets its last row or column twice.
// Untagged video is taken as BT.709 whatever it was made with, so convert to that and say so.
// ffmpeg 7 takes the tags from the frames, which setparams sets, and ffmpeg 5 from the flags.
std::string to_yuv(const VideoFormat& format, std::string_view pixel_format) {
  std::string padding;
  if (const int right = format.width % 2, bottom = format.height % 2; right + bottom > 0) {
    padding = fmt::format("pad=iw+{0}:ih+{1},fillborders=right={0}:bottom={1}:mode=smear,", right, bottom);
  }
  return fmt::format(
      "{}scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd+full_chroma_int,format={},"
      "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv "
      "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv",
      padding, pixel_format);
}

// A constant rate factor that runs evenly from `worst` at quality 1 to `best` at 100.
int rate_factor(int quality, int best, int worst) {
  return best + ((100 - quality) * (worst - best) + 49) / 99;
}

// Arguments divided by spaces.
std::string encoder_settings(std::string_view extension, const VideoFormat& format) {
  if (extension == ".mp4") {
    // Transparent pixels are laid over white, as in a JPEG.
    const char* flatten = format.transparent ? "split[a][b];[a]lutrgb=r=255:g=255:b=255:a=255[white];"
                                               "[white][b]overlay=format=rgb,"
                                             : "";
    return fmt::format("-vf {}{} -c:v libx264 -crf {} -movflags +faststart -f mp4", flatten,
                       to_yuv(format, "yuv420p"), rate_factor(format.quality, 14, 51));
  }
  if (extension == ".webm") {
    return fmt::format("-vf {} -c:v libvpx-vp9 -crf {} -b:v 0 -cpu-used 4 -row-mt 1 -f webm",
                       to_yuv(format, format.transparent ? "yuva420p" : "yuv420p"),
                       rate_factor(format.quality, 20, 63));
  }
  if (extension == ".gif") {
    // One palette for all frames, and a dither that stands still, so that nothing shimmers.
    return "-vf split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=bayer:bayer_scale=4 -loop 0 -f gif";
  }
  if (extension == ".webp") {
    return fmt::format("-c:v libwebp_anim -pix_fmt bgra {} -loop 0 -f webp",
                       format.quality == 100 ? "-lossless 1" : fmt::format("-quality {}", format.quality));
  }
  return fmt::format("-pix_fmt {} -pred up -plays 0 -f apng", format.transparent ? "rgba" : "rgb24");
}

std::vector<std::string> ffmpeg_arguments(std::string_view extension, const VideoFormat& format,
                                          const std::string& output) {
  const std::string line = fmt::format(
      "ffmpeg -nostdin -loglevel error -xerror -y -f rawvideo -pix_fmt rgba -video_size {}x{} -framerate {} "
      "-i pipe:0 {}",
      format.width, format.height, format.fps, encoder_settings(extension, format));
  const std::vector<std::string_view> words = split_words(line);
  std::vector<std::string> arguments(words.begin(), words.end());
  arguments.push_back("file:" + output);
  return arguments;
}

std::string first_lines(int descriptor) {
  std::string text(600, '\0');
  text.resize(std::max<ssize_t>(pread(descriptor, text.data(), text.size(), 0), 0));
  text = trim(text);
  for (size_t at = 0; (at = text.find('\n', at)) != std::string::npos;) text.replace(at, 1, "; ");
  return text;
}

}  // namespace

bool is_video(std::string_view path) {
  return std::ranges::find(kExtensions, extension_of(path)) != kExtensions.end();
}

bool video_keeps_alpha(std::string_view path) { return extension_of(path) != ".mp4"; }

bool video_takes_quality(std::string_view path) { return has_word(".mp4 .webm .webp", extension_of(path)); }

// Browsers show a frame of 10 ms or less for 100 ms. GIF counts in hundredths of a second, so its shortest
// usable frame is 20 ms; in WebP and APNG it is 11 ms.
double fastest_frame_rate(std::string_view path) {
  const std::string extension = extension_of(path);
  if (extension == ".gif") return 50;
  return extension == ".webp" || extension == ".apng" ? 90 : std::numeric_limits<double>::infinity();
}

VideoWriter::VideoWriter(const std::string& path, VideoFormat format)
    : path_(path),
      given_fps_(format.fps),
      written_fps_(std::min(format.fps, fastest_frame_rate(path))),
      file_(path) {
  format.fps = written_fps_;
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) fail_output(path, errno);
  const FileDescriptor reading_end(ends[0]);
  frames_.reset(ends[1]);
  messages_.reset(memfd_create("ffmpeg", MFD_CLOEXEC));  // a pipe could fill up and stall ffmpeg
  if (messages_.get() < 0) fail_output(path, errno);

  const int error = ffmpeg_.start(ffmpeg_arguments(extension_of(path), format, file_.draft_path()),
                                  {{reading_end.get(), STDIN_FILENO},
                                   {messages_.get(), STDOUT_FILENO},
                                   {messages_.get(), STDERR_FILENO}});
  if (error != 0) {
    throw Error(
        Fault::output, {path},
        fmt::format("cannot start ffmpeg, which writes videos: {}; install it (apt install ffmpeg), or "
                    "write frames with -o {{frame}}.png",
                    error == ENOENT ? "it is not on the PATH" : describe_errno(error)));
  }
}

void VideoWriter::add(const Image& frame) {
  // A frame is written if the next one to write begins before it ends.
  if (frames_written_ * given_fps_ >= ++frames_given_ * written_fps_) return;
  ++frames_written_;
  if (write_all(frames_.get(), raw_bytes(frame)) == 0) return;
  wait();
  throw Error(Fault::output, {path_}, "ffmpeg stopped before it had read every frame");
}

void VideoWriter::wait() {
  frames_.reset();
  const int status = ffmpeg_.wait();
  if (status == 0) return;
  const std::string ending = WIFSIGNALED(status)
                                 ? fmt::format("was ended by signal {}", WTERMSIG(status))
                                 : fmt::format("failed with exit code {}", WEXITSTATUS(status));
  const std::string words = first_lines(messages_.get());
  throw Error(Fault::output, {path_}, fmt::format("ffmpeg {}{}{}", ending, words.empty() ? "" : ": ", words));
}

void VideoWriter::finish() {
  wait();
  // ffmpeg 5 exits with 0 when only its last write fails, as on a full disk, but it does say so.
  const std::string words = first_lines(messages_.get());
  if (words.find("Error ") != std::string::npos)
    throw Error(Fault::output, {path_}, "ffmpeg failed: " + words);
  std::error_code error;
  if (!is_stream(path_) && std::filesystem::file_size(file_.draft_path(), error) == 0) {
    throw Error(Fault::output, {path_}, "ffmpeg wrote nothing");
  }
  file_.commit();
}

}  // namespace diorama
