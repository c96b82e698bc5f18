mod next_step;
mod times;
mod values;
