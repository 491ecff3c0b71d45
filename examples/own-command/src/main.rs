//! Every command of rowave, with five plugins. Try `own-command demo --noise huber --procedure sidak`.

mod plugins;

use rowave_cli::Plugins;

fn main() -> std::process::ExitCode {
    let plugins =
        Plugins::default().wavelet(plugins::one_radian()).noise(plugins::Huber).procedure(plugins::Sidak);
    rowave_cli::run(&plugins.feature(plugins::Skewness).classifier(plugins::NearestMean))
}
