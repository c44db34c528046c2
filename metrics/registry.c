#include <strings.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "metrics/metric.h"

const ml_metric *const ml_metrics[] = {
    &ml_metric_psnr,
    &ml_metric_ssim,
    &ml_metric_vsqa,
    &ml_metric_3dswim,
    &ml_metric_dsqm,
    &ml_metric_fdf,
    &ml_metric_ms_ssim,
    &ml_metric_mp_psnr,
    &ml_metric_iv_psnr,
    &ml_metric_dibrq,
    NULL,
};

ml_status ml_metric_find(const char *name, const ml_metric **metric, ml_error *err)
{
    const char *names[ML_COUNT(ml_metrics)] = { 0 };

    for (size_t i = 0; (*metric = ml_metrics[i]); i++) {
        names[i] = (*metric)->config.name;
        if (strcasecmp(name, names[i]) == 0) return ML_OK;
    }
    ml_error_unknown(err, "metric", name, names);
    return ML_USAGE;
}
