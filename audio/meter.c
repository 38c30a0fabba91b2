#include "audio/meter.h"

#include <math.h>

#define FALL_DB_A_SECOND (20 / 1.7) /* IEC 60268-18 */

void xp_meter_show(xp_meter *meter, xp_stereo peak, int count)
{
    double fall = FALL_DB_A_SECOND * count / XP_SAMPLE_RATE;
    meter->left_db = fmax(meter->left_db - fall, xp_gain_to_db(peak.left));
    meter->right_db = fmax(meter->right_db - fall, xp_gain_to_db(peak.right));
}
