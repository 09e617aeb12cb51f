#pragma once

#include "geometry/survey/survey.h"

namespace stray {

/// A face or, like the tips of a split pin, several in one plane across an axis.
using End = std::vector<const SurveyFace*>;

/// The two exposed ends of a conductor that lie farthest apart along its metal, or its only face.
/// `members` are the places of its solids in the survey's list.
std::vector<End> far_ends(const Survey& survey, const std::vector<int>& members,
                          const std::vector<Contact>& contacts);

}  // namespace stray
