package vec

const RaceEnabled = raceEnabled
