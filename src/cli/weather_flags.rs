//! The flags that settle what a weather table leaves open.

use crate::{DateOrder, WeatherOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the weather file")]
pub(super) struct WeatherFlags {
    /// Which comes first in a date such as 01/02/2023
    #[arg(long, value_enum, requires = "weather")]
    date_order: Option<DateOrder>,
    /// The column of a quantity, as in temperature="T out"; may be repeated
    #[arg(long, value_name = "QUANTITY=HEADING", value_parser = pair, requires = "weather")]
    weather_column: Vec<(String, String)>,
    /// The unit of a quantity, as in wind_speed=km/h; may be repeated
    #[arg(long, value_name = "QUANTITY=UNIT", value_parser = pair, requires = "weather")]
    weather_unit: Vec<(String, String)>,
    /// For a table in UTC: the hours by which the site's standard time is ahead of it
    #[arg(long, value_name = "HOURS", requires = "weather")]
    utc_offset: Option<f64>,
    /// The height of the file's wind over open ground, m [default: 10]
    #[arg(long, value_name = "M", requires = "weather")]
    wind_height: Option<f64>,
}

fn pair(text: &str) -> Result<(String, String), String> {
    let (quantity, value) = text.split_once('=').ok_or("write the quantity, then = and its value")?;
    Ok((quantity.trim().replace('-', "_"), value.trim().into()))
}

impl WeatherFlags {
    pub fn options(&self) -> WeatherOptions {
        let mut options = WeatherOptions::default();
        options = self.date_order.into_iter().fold(options, WeatherOptions::date_order);
        options = self
            .weather_column
            .iter()
            .fold(options, |options, (quantity, heading)| options.column(quantity, heading));
        options =
            self.weather_unit.iter().fold(options, |options, (quantity, unit)| options.unit(quantity, unit));
        options = self.utc_offset.into_iter().fold(options, WeatherOptions::utc_offset);
        self.wind_height.into_iter().fold(options, WeatherOptions::wind_height)
    }
}
