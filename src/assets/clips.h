// Which of a file's clips a scene's mesh plays, and how long that makes a sequence.
#pragma once

#include <span>

#include "scene/scene.h"

namespace diorama {

// Indices into `clips`, which are those of the mesh's file. Throws an input error that lists them if the
// mesh names none of them. "all" in a file with no clips is only a warning.
std::vector<size_t> chosen_clips(const SceneMesh& mesh, std::span<const ModelClip> clips,
                                 Diagnostics& warnings);

// For a clip that was given to all meshes at once: takes it from those whose files lack it, as long as
// another has it. A file that has other clips gets a warning.
void keep_clip_where_found(Scene& scene, FileAccess& files, Diagnostics& warnings);

// Gives an `animation` that states no `frames` those of one loop of the longest clip that is played.
// Throws an input error for a file or a clip that cannot be found, and past the limit of frames.
void take_frames_from_clips(Scene& scene, FileAccess& files);

}  // namespace diorama
